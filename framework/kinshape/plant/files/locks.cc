#include "kinshape/plant/files/locks.h"

#include <array>

#include <fmt/format.h>

#include "kinshape/plant/geometry.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

constexpr const char* kAdded = " (locked)";  // Ends the name of an added body.

// How a joint displaces its body, in that body's frame.
struct Displacement {
  Displacement(const mjModel* model, int joint, double position) {
    const double travel = position - model->qpos0[model->jnt_qposadr[joint]];
    const mjtNum* axis = Row<3>(model->jnt_axis, joint);
    const mjtNum* anchor = Row<3>(model->jnt_pos, joint);
    if (model->jnt_type[joint] == mjJNT_SLIDE) {
      mju_scl3(shift.data(), axis, travel);
      return;
    }
    std::array<mjtNum, 3> turned{};
    mju_axisAngle2Quat(quaternion.data(), axis, travel);
    mju_rotVecQuat(turned.data(), anchor, quaternion.data());
    mju_sub3(shift.data(), anchor, turned.data());
  }

  std::vector<double> shift{0, 0, 0};
  std::vector<double> quaternion{1, 0, 0, 0};
};

int FindJoint(const JointLock& lock, const mjModel* model) {
  const auto refuse = [&](const std::string& why) {
    return InputError("system.locked", why);
  };
  const int joint = mj_name2id(model, mjOBJ_JOINT, lock.name.c_str());
  if (joint < 0) {
    std::vector<std::string> known(model->njnt);
    for (int j = 0; j < model->njnt; ++j)
      known[j] = NameOf(model, mjOBJ_JOINT, j);
    throw refuse(fmt::format("the scene has no joint '{}'; {}", lock.name,
                             Suggest(lock.name, known)));
  }
  if (model->jnt_type[joint] != mjJNT_HINGE &&
      model->jnt_type[joint] != mjJNT_SLIDE)
    throw refuse("'" + lock.name +
                 "' is no hinge or slide; remove it from the file instead");
  const mjtNum* range = Row<2>(model->jnt_range, joint);
  if (lock.position && model->jnt_limited[joint] &&
      (*lock.position < range[0] || *lock.position > range[1])) {
    throw refuse(
        fmt::format("'{}' reaches from {:g} to {:g}; give a position there, in "
                    "radians or metres",
                    lock.name, range[0], range[1]));
  }
  return joint;
}

// The joint is fixed, and a second fixed joint after it adds the displacement.
void LockInUrdf(xml::Element* joint, const Displacement& moved) {
  const std::string between = xml::Attribute(joint, "name") + kAdded;
  xml::Element* robot = joint->Parent()->ToElement();
  robot->InsertNewChildElement("link")->SetAttribute("name", between.c_str());
  xml::Element* second = joint->GetDocument()->NewElement("joint");
  robot->InsertAfterChild(joint, second);
  second->SetAttribute("name", between.c_str());
  for (xml::Element* fixed : {joint, second})
    fixed->SetAttribute("type", "fixed");
  second->InsertEndChild(xml::ChildOrNew(joint, "child"));
  xml::ChildOrNew(joint, "child")->SetAttribute("link", between.c_str());
  xml::ChildOrNew(second, "parent")->SetAttribute("link", between.c_str());
  xml::SetNumbers(xml::ChildOrNew(second, "origin"), "xyz", moved.shift);
  xml::SetNumbers(xml::ChildOrNew(second, "origin"), "rpy",
                  RollPitchYaw(moved.quaternion.data()));
}

// All that the joint moved goes into a body of its own, which keeps the name.
void LockInMjcf(xml::Element* joint, const Displacement& moved) {
  xml::Element* body = joint->Parent()->ToElement();
  const std::vector<xml::Element*> children = xml::Children(body);
  xml::Detach(joint);
  if (moved.quaternion[0] == 1 && mju_norm3(moved.shift.data()) == 0) return;
  xml::Element* inner = body->InsertNewChildElement("body");
  xml::SetNumbers(inner, "pos", moved.shift);
  xml::SetNumbers(inner, "quat", moved.quaternion);
  for (const char* name : {"name", "gravcomp"}) {
    if (body->Attribute(name) != nullptr)
      inner->SetAttribute(name, body->Attribute(name));
    body->DeleteAttribute(name);
  }
  body->SetAttribute("name", (xml::Attribute(joint, "name") + kAdded).c_str());
  bool after = false;
  for (xml::Element* child : children) {
    after = after || child == joint;
    if (child != joint && (after || !xml::HasTag(child, "joint")))
      inner->InsertEndChild(child);
  }
}

}  // namespace

void LockJoint(const JointLock& lock, const mjModel* whole, bool urdf,
               const FindAll& all) {
  const int index = FindJoint(lock, whole);
  const Displacement moved(
      whole, index,
      lock.position.value_or(whole->qpos0[whole->jnt_qposadr[index]]));
  bool found = false;
  for (xml::Element* joint : all("joint")) {
    if (xml::Attribute(joint, "name") != lock.name) continue;
    if (xml::HasTag(joint->Parent()->ToElement(), urdf ? "robot" : "body")) {
      (urdf ? LockInUrdf : LockInMjcf)(joint, moved);
      found = true;
    } else if (urdf) {
      xml::Detach(joint);  // It is part of a transmission or of ros2_control.
    }
  }
  if (!found) {
    throw InputError("system.locked",
                     "'" + lock.name +
                         "' is not written directly in a <body> of the file; "
                         "remove it where it is made");
  }
  for (const char* section : {"actuator", "sensor"}) {
    for (xml::Element* block : all(section)) {
      for (xml::Element* entry : xml::Children(block)) {
        if (xml::Attribute(entry, "joint") == lock.name ||
            xml::Attribute(entry, "jointinparent") == lock.name)
          xml::Detach(entry);
      }
    }
  }
  // A keyframe lists every joint, so none fits any longer.
  for (xml::Element* key : all("key")) xml::Detach(key);
}

void RestoreMasses(const mjModel* whole, mjModel* locked) {
  std::vector<int> original;
  for (int body = 0; body < locked->nbody; ++body) {
    if (!NameOf(locked, mjOBJ_BODY, body).ends_with(kAdded)) {
      original.push_back(body);
      continue;
    }
    locked->body_mass[body] = 0;
    mju_zero3(Row<3>(locked->body_inertia, body));
  }
  // The compiler may have fused bodies, and then keeps no added one.
  for (int body = 0;
       std::ssize(original) == whole->nbody && body < whole->nbody; ++body) {
    locked->body_mass[original[body]] = whole->body_mass[body];
    mju_copy3(Row<3>(locked->body_inertia, original[body]),
              Row<3>(whole->body_inertia, body));
  }
}

}  // namespace kinshape
