#include "kinshape/plant/files/mount.h"

#include <algorithm>
#include <cmath>

#include "kinshape/plant/files/urdf.h"

namespace kinshape {
namespace {

constexpr double kFloorSide = 20000;  // In metres.
constexpr double kTyreWidth = 0.2;    // In radii.

using Settings = std::initializer_list<std::pair<const char*, std::string>>;

xml::Element* AddChild(xml::Element* parent, const char* tag,
                       Settings settings = {}) {
  xml::Element* child = parent->InsertNewChildElement(tag);
  for (const auto& [name, value] : settings)
    child->SetAttribute(name, value.c_str());
  return child;
}

void SetPoint(xml::Element* element, const char* name, const Point& point) {
  xml::SetNumbers(element, name, {point.x(), point.y(), point.z()});
}

xml::Element* BodyNamed(const FindAll& all, const std::string& name) {
  if (xml::Element* body = xml::Named(all("body"), name)) return body;
  throw InputError("system.base",
                   "a body that needs a joint or a tyre cannot be found in the "
                   "file's text; give the root and the wheels names");
}

// The name, with a prefix if one of the file's joints has it.
std::string HingeName(const std::vector<xml::Element*>& joints,
                      const std::string& name) {
  return xml::Named(joints, name) == nullptr ? name : "base_" + name;
}

xml::Element* AddUrdfJoint(xml::Element* robot, const std::string& name,
                           const char* type, const std::string& parent,
                           const std::string& child, const Point& origin) {
  xml::Element* joint =
      AddChild(robot, "joint", {{"name", name}, {"type", type}});
  AddChild(joint, "parent", {{"link", parent}});
  AddChild(joint, "child", {{"link", child}});
  SetPoint(AddChild(joint, "origin"), "xyz", origin);
  return joint;
}

// Returns the shape, which has no size yet.
xml::Element* AddCollision(xml::Element* link, const char* shape,
                           const Point& center, const Point& axis) {
  xml::Element* collision = AddChild(link, "collision");
  xml::Element* origin = AddChild(collision, "origin");
  SetPoint(origin, "xyz", center);
  SetPoint(origin, "rpy",
           {0, std::atan2(axis.head<2>().norm(), axis.z()),
            std::atan2(axis.y(), axis.x())});
  return AddChild(AddChild(collision, "geometry"), shape);
}

}  // namespace

void MountMjcf(const Mount& mount, xml::Element* root, const FindAll& all) {
  if (mount.fix) {
    for (xml::Element* joint : all("freejoint")) xml::Detach(joint);
    for (xml::Element* joint : all("joint")) {
      if (xml::Attribute(joint, "type") == "free") xml::Detach(joint);
    }
  }
  if (mount.set_free) AddChild(BodyNamed(all, mount.body), "freejoint");
  // The file's defaults are meant for its own joints and shapes.
  for (const Mount::Hinge& hinge : mount.hinges) {
    xml::Element* joint =
        AddChild(BodyNamed(all, mount.body), "joint",
                 {{"name", HingeName(all("joint"), hinge.name)},
                  {"type", "hinge"},
                  {"limited", "false"}});
    SetPoint(joint, "pos", mount.pivot);
    SetPoint(joint, "axis", hinge.axis);
    for (const char* name :
         {"ref", "stiffness", "damping", "armature", "frictionloss"})
      joint->SetAttribute(name, 0);
  }
  // A keyframe lists every joint, so none fits any longer.
  if (mount.fix || mount.set_free || !mount.hinges.empty())
    std::ranges::for_each(all("key"), xml::Detach);
  const auto add_geom = [](xml::Element* body, const char* type) {
    return AddChild(
        body, "geom",
        {{"type", type}, {"mass", "0"}, {"contype", "1"}, {"condim", "3"}});
  };
  for (const Mount::Tyre& tyre : mount.tyres) {
    xml::Element* geom = add_geom(BodyNamed(all, tyre.body), "cylinder");
    xml::SetNumbers(geom, "size", {tyre.radius, kTyreWidth * tyre.radius / 2});
    SetPoint(geom, "pos", tyre.center);
    SetPoint(geom, "zaxis", tyre.axis);
  }
  if (!mount.floor) return;
  xml::Element* plane = add_geom(AddChild(root, "worldbody"), "plane");
  plane->SetAttribute("size", "0 0 1");
  plane->SetAttribute("rgba", "1 1 1 1");
  plane->SetAttribute("conaffinity", 0xffff);
  SetPoint(plane, "pos", {0, 0, *mount.floor});
}

void MountUrdf(const Mount& mount, xml::Element* robot) {
  const std::vector<xml::Element*> joints = xml::Children(robot, "joint");
  const bool gets_joint = mount.set_free || !mount.hinges.empty();
  for (xml::Element* joint : joints) {
    if (mount.fix && xml::Attribute(joint, "type") == "floating")
      joint->SetAttribute("type", "fixed");
    if (gets_joint && LinkAt(joint, "child") == mount.body)
      throw InputError("system.base",
                       "the URDF fixes its root to the link 'world'; remove "
                       "that link and its joint, or remove this");
  }
  const auto link = [&](const std::string& name) {
    xml::Element* found = xml::Named(xml::Children(robot, "link"), name);
    return found != nullptr ? found : AddChild(robot, "link", {{"name", name}});
  };
  xml::Element* world = link("world");
  if (mount.set_free)
    AddUrdfJoint(robot, "(base)", "floating", "world", mount.body,
                 Point::Zero());
  std::string parent = "world";
  for (const Mount::Hinge& hinge : mount.hinges) {
    const std::string child = hinge.name + " (pivot)";
    link(child);
    xml::Element* joint =
        AddUrdfJoint(robot, HingeName(joints, hinge.name), "continuous", parent,
                     child, parent == "world" ? mount.pivot : Point::Zero());
    SetPoint(AddChild(joint, "axis"), "xyz", hinge.axis);
    parent = child;
  }
  if (!mount.hinges.empty())
    AddUrdfJoint(robot, "(base)", "fixed", parent, mount.body, -mount.pivot);
  for (const Mount::Tyre& tyre : mount.tyres) {
    xml::Element* shape =
        AddCollision(link(tyre.body), "cylinder", tyre.center, tyre.axis);
    shape->SetAttribute("radius", tyre.radius);
    shape->SetAttribute("length", kTyreWidth * tyre.radius);
  }
  if (mount.floor)
    SetPoint(AddCollision(world, "box", {0, 0, *mount.floor}, Point::UnitZ()),
             "size", Point::Constant(kFloorSide));
}

void FlattenUrdfFloor(mjModel* model) {
  for (int geom = 0; geom < model->body_geomnum[0]; ++geom) {
    mjtNum* size = Row<3>(model->geom_size, geom);
    if (size[0] != kFloorSide / 2) continue;
    model->geom_type[geom] = mjGEOM_PLANE;
    model->geom_rbound[geom] = 0;
    Point::Map(size) = Point::UnitZ();
    std::fill_n(Row<4>(model->geom_rgba, geom), 4, 1);
  }
}

}  // namespace kinshape
