// Finds the parts of a URDF that MuJoCo would silently ignore.
#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "kinshape/plant/files/urdf.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

using xml::IsOneOf;

// A mesh's path and a simulator's settings may keep their substitutions, as
// neither is part of the machine.
bool NeedsXacro(xml::Element* element, const std::string& prefix,
                bool in_machine) {
  const std::string name = element->Name();
  if (name.starts_with(prefix)) return true;
  in_machine =
      in_machine && !IsOneOf(name, {"gazebo", "hardware", "mesh", "texture"});
  for (const std::string& attribute : xml::AttributeNames(element)) {
    const std::string value = xml::Attribute(element, attribute.c_str());
    if (in_machine && (value.find("${") != std::string::npos ||
                       value.find("$(") != std::string::npos))
      return true;
  }
  return std::ranges::any_of(xml::Children(element), [&](xml::Element* child) {
    return NeedsXacro(child, prefix, in_machine);
  });
}

void RefuseXacro(xml::Element* robot, std::filesystem::path file) {
  std::string prefix = "xacro:";
  for (const std::string& attribute : xml::AttributeNames(robot)) {
    if (attribute.starts_with("xmlns:") &&
        xml::Attribute(robot, attribute.c_str()).find("xacro") !=
            std::string::npos &&
        robot->Attribute("xmlns:xacro") == nullptr)
      prefix = attribute.substr(attribute.find(':') + 1) + ":";
  }
  for (xml::Element* element : xml::Children(robot)) {
    // Early xacro needed no prefix.
    if (!NeedsXacro(element, prefix, true) &&
        !IsOneOf(element->Name(),
                 {"macro", "property", "include", "if", "unless"}))
      continue;
    const std::string source = file;
    while (IsOneOf(file.extension().string(), {".xacro", ".urdf", ".xml"}))
      file.replace_extension();
    throw InputError(fmt::format(
        "it uses xacro from line {} on, and has to be expanded first; run "
        "`xacrodoc '{}' -o '{}_expanded.urdf'` and use that file. That program "
        "comes from `pip install xacrodoc` and needs no ROS. If it cannot find "
        "a package, add `-p NAME:=FOLDER`",
        element->GetLineNum(), source, file.string()));
  }
}

// Refuses elements that close a kinematic loop.
void RefuseLoops(xml::Element* robot) {
  for (xml::Element* element : xml::Descendants(robot)) {
    const std::string parent = element->Parent()->Value();
    const std::string name = element->Name();
    if ((parent == "robot" &&
         IsOneOf(name, {"constraint", "loop_joint", "drake:joint",
                        "drake:ball_constraint", "drake:tendon_constraint"})) ||
        (parent == "gazebo" && name == "joint") ||
        (parent == "mujoco" && name == "equality")) {
      throw InputError(fmt::format(
          "line {}: <{}> adds a joint or a constraint outside URDF's tree, "
          "which the method does not cover; remove it, or state the reduced "
          "model as formulas",
          element->GetLineNum(), name));
    }
  }
}

// Whether an element is read, or has no bearing on the dynamics or the limits.
bool IsAccountedFor(std::string_view parent, std::string_view name) {
  if (parent == "robot")
    return IsOneOf(name,
                   {"link", "joint", "transmission", "ros2_control", "mujoco",
                    "gazebo", "material", "sensor", "frame", "webots"});
  if (parent == "link")
    return IsOneOf(name, {"inertial", "visual", "collision", "material"});
  if (parent == "inertial") return IsOneOf(name, {"origin", "mass", "inertia"});
  if (parent == "joint")
    return IsOneOf(name, {"origin", "parent", "child", "axis", "limit",
                          "dynamics", "mimic", "calibration"});
  if (parent == "mujoco") return IsOneOf(name, {"compiler", "option", "size"});
  if (parent == "gazebo")
    return !IsOneOf(name, {"dampingFactor", "gravity", "kinematic", "static",
                           "springReference", "springStiffness",
                           "turnGravityOff", "velocity_decay"});
  if (parent == "actuator")
    return !IsOneOf(name, {"drake:rotor_inertia", "drake:controller_gains",
                           "motorInertia"});
  return true;
}

// Whether an attribute is read, or is on an element that holds no number of the
// machine.
bool IsKnownAttribute(std::string_view element, std::string_view name) {
  if (element == "origin") return IsOneOf(name, {"xyz", "rpy", "quat_xyzw"});
  if (element == "inertia")
    return IsOneOf(name, {"ixx", "iyy", "izz", "ixy", "ixz", "iyz"});
  if (element == "mass") return name == "value";
  if (element == "axis") return name == "xyz";
  if (element == "dynamics") return IsOneOf(name, {"damping", "friction"});
  if (element == "limit")
    return IsOneOf(name, {"lower", "upper", "effort", "velocity"});
  return element != "inertial";
}

void FindLeftOut(xml::Element* element, std::set<std::string>& left_out) {
  const std::string parent = element->Name();
  for (const std::string& name : xml::AttributeNames(element)) {
    if (!IsKnownAttribute(parent, name))
      left_out.insert(fmt::format("{} of <{}>", name, parent));
  }
  for (xml::Element* child : xml::Children(element)) {
    const std::string name = child->Name();
    if (!IsAccountedFor(parent, name)) {
      left_out.insert(fmt::format("<{}> in <{}>", name, parent));
      xml::Detach(child);
    } else if (parent == "transmission"
                   ? name == "actuator"
                   : !IsOneOf(name, {"ros2_control", "sensor", "plugin"})) {
      FindLeftOut(child, left_out);
    }
  }
}

}  // namespace

void SurveyUrdf(xml::Element* robot, const std::filesystem::path& file,
                std::vector<std::string>& warnings) {
  RefuseXacro(robot, file);
  RefuseLoops(robot);
  std::set<std::string> left_out;
  FindLeftOut(robot, left_out);
  if (left_out.empty()) return;
  warnings.push_back(
      "these parts of the URDF are left out: " +
      Join({left_out.begin(), left_out.end()}) +
      "; if they bear on the motion, state the machine in MJCF or as formulas");
}

}  // namespace kinshape
