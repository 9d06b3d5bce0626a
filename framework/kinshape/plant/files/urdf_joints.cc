// A URDF's joints: their ranges, and what drives them.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "kinshape/model/limits.h"
#include "kinshape/plant/files/urdf.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Replaces <limit> by one with only a range, or removes it, since versions of
// MuJoCo read other forms differently.
void AdaptRange(xml::Element* joint, xml::Element* limit,
                std::vector<std::string>& warnings) {
  const std::string name = xml::Attribute(joint, "name");
  const bool continuous = xml::Attribute(joint, "type") == "continuous";
  const double lower = xml::Number(limit, "lower").value_or(0);
  const double upper = xml::Number(limit, "upper").value_or(0);
  xml::Detach(limit);
  if (lower < upper && !continuous) {
    constexpr double kFar = 1e16;  // MuJoCo may not read "inf".
    limit = joint->InsertNewChildElement("limit");
    xml::SetNumbers(limit, "lower", {std::max(lower, -kFar)});
    xml::SetNumbers(limit, "upper", {std::min(upper, kFar)});
  } else if (continuous == (lower < upper)) {
    warnings.push_back(fmt::format(
        "joint '{}' is taken to have no range, since {}; to give it one, {}",
        name,
        continuous
            ? "it is continuous"
            : fmt::format("its <limit> runs from {:g} to {:g}", lower, upper),
        continuous ? "make it revolute" : "set lower below upper"));
  }
}

UrdfJoints::Drive ReadDrive(const std::string& name,
                            const xml::Element* limit) {
  UrdfJoints::Drive drive;
  const double speed = xml::Number(limit, "velocity").value_or(0);
  if (speed > 0) drive.speed = speed;
  const double effort = xml::Number(limit, "effort").value_or(kInfinity);
  if (effort > 0) {
    drive.effort = {-effort, effort};
  } else {
    drive.caveats.push_back(
        {fmt::format("the driven joint '{}' has effort=\"{:g}\", which is "
                     "taken as no limit",
                     name, effort),
         Caveat::Remedy::kInputLimit, "actuators.limit sets one", name});
  }
  return drive;
}

// `interfaces` are ROS's names for what may be commanded.
void MarkDriven(const std::string& name,
                const std::vector<std::string>& interfaces, UrdfJoints& joints,
                std::vector<std::string>& warnings) {
  if (!joints.drives.contains(name)) {
    warnings.push_back(fmt::format(
        "the URDF has a drive for '{}', which is none of its moving joints, so "
        "that drive is left out",
        name));
    return;
  }
  if (std::count(joints.driven.begin(), joints.driven.end(), name) == 0)
    joints.driven.push_back(name);
  const std::string all = Lowercase(Join(interfaces));
  if (all.empty() || all.find("effort") != std::string::npos) return;
  // Of several interfaces, the one nearest to a force gives the most control.
  for (const char* known : {"acceleration", "velocity", "position"}) {
    if (all.find(known) == std::string::npos) continue;
    joints.drives[name].interface = known;
    return;
  }
  joints.drives[name].caveats.push_back(
      {fmt::format("the URDF commands '{}' by {}, which is left out", name,
                   Join(interfaces)),
       Caveat::Remedy::kDrive,
       "it is driven by a force here, unless actuators.drives describes "
       "another drive",
       name});
}

std::string TextOf(const xml::Element* element) {
  return Trim(element->GetText() != nullptr ? element->GetText() : "");
}

void ReadTransmission(xml::Element* transmission, UrdfJoints& joints,
                      std::vector<std::string>& warnings) {
  for (xml::Element* joint : xml::Children(transmission, "joint")) {
    auto interfaces = Mapped(xml::Children(joint, "hardwareInterface"), TextOf);
    const auto sensed = std::erase_if(interfaces, [](const std::string& name) {
      return name.ends_with("StateInterface");
    });
    if (sensed > 0 && interfaces.empty()) continue;
    const std::string name = xml::Attribute(joint, "name");
    MarkDriven(name, interfaces, joints, warnings);
    // effort_limit is Drake's extension of URDF.
    const double most =
        xml::Number(transmission->FirstChildElement("actuator"), "effort_limit")
            .value_or(0);
    if (most > 0 && joints.drives.contains(name))
      Intersect(joints.drives[name].effort, {-most, most});
  }
}

// Returns NaN if the bound is no number.
double CommandBound(xml::Element* command, const char* bound, double absent) {
  const xml::Element* parameter =
      xml::Named(xml::Children(command, "param"), bound);
  if (parameter == nullptr) return absent;
  const std::string text = PlainSigns(TextOf(parameter));
  if (text.empty()) return absent;
  return ParseNumber(text.substr(text[0] == '+' ? 1 : 0)).value_or(kNaN);
}

bool LimitsAreOn(const xml::Element* element) {
  return Lowercase(xml::Attribute(element->FirstChildElement("limits"),
                                  "enable")) != "false";
}

void ReadCommandRange(xml::Element* command, UrdfJoints::Drive& drive) {
  const std::string interface = xml::Attribute(command, "name");
  const Interval range{CommandBound(command, "min", -kInfinity),
                       CommandBound(command, "max", kInfinity)};
  if (!(range.lower < range.upper)) {
    drive.caveats.push_back(
        {fmt::format("line {}: the min and max of the {} interface are left "
                     "out; make them numbers, with min below max",
                     command->GetLineNum(), interface)});
    return;
  }
  Intersect(interface == "effort" ? drive.effort : drive.commands[interface],
            range);
  if (interface == "velocity")
    drive.speed = std::min(drive.speed, std::max(-range.lower, range.upper));
}

void ReadRos2Control(xml::Element* block, UrdfJoints& joints,
                     std::vector<std::string>& warnings) {
  for (xml::Element* joint : xml::Children(block, "joint")) {
    const std::string name = xml::Attribute(joint, "name");
    std::vector<std::string> interfaces;
    for (xml::Element* command : xml::Children(joint, "command_interface")) {
      interfaces.push_back(xml::Attribute(command, "name"));
      if (joints.drives.contains(name) && LimitsAreOn(joint) &&
          LimitsAreOn(command))
        ReadCommandRange(command, joints.drives[name]);
    }
    if (!interfaces.empty()) MarkDriven(name, interfaces, joints, warnings);
  }
}

// ros2_control spells <mimic> as three <param>s.
void ReadMimic(xml::Element* joint, UrdfJoints& joints) {
  UrdfJoints::Mimic mimic{xml::Attribute(joint, "name"), ""};
  if (xml::Element* own = joint->FirstChildElement("mimic")) {
    mimic = {mimic.follower, xml::Attribute(own, "joint"),
             xml::Number(own, "multiplier").value_or(1),
             xml::Number(own, "offset").value_or(0)};
    xml::Detach(own);
  } else if (const xml::Element* leader =
                 xml::Named(xml::Children(joint, "param"), "mimic")) {
    mimic = {mimic.follower, TextOf(leader),
             CommandBound(joint, "multiplier", 1),
             CommandBound(joint, "offset", 0)};
  } else {
    return;
  }
  if (!std::isfinite(mimic.multiplier + mimic.offset))
    throw InputError(fmt::format(
        "line {}: give the mimic's multiplier and offset as numbers",
        joint->GetLineNum()));
  if (std::ranges::count(joints.mimics, mimic.follower,
                         &UrdfJoints::Mimic::follower) == 0)
    joints.mimics.push_back(mimic);
}

}  // namespace

UrdfJoints AdaptUrdfJoints(xml::Element* robot,
                           std::vector<std::string>& warnings) {
  UrdfJoints joints;
  for (xml::Element* joint : xml::Children(robot, "joint")) {
    const std::string name = xml::Attribute(joint, "name");
    if (LinkAt(joint, "parent") == "world") joints.joins_world = true;
    if (xml::Attribute(joint, "type") == "fixed") {
      for (xml::Element* mimic : xml::Children(joint, "mimic"))
        xml::Detach(mimic);
      continue;
    }
    ReadMimic(joint, joints);
    xml::Element* limit = joint->FirstChildElement("limit");
    joints.moving.push_back(name);
    joints.drives[name] = ReadDrive(name, limit);
    if (limit != nullptr) AdaptRange(joint, limit, warnings);
  }
  for (xml::Element* block : xml::Children(robot)) {
    const std::string_view kind = block->Name();
    if (kind == "transmission") ReadTransmission(block, joints, warnings);
    if (kind != "ros2_control") continue;
    for (xml::Element* joint : xml::Children(block, "joint")) {
      if (joints.drives.contains(xml::Attribute(joint, "name")))
        ReadMimic(joint, joints);
    }
    ReadRos2Control(block, joints, warnings);
  }
  for (const UrdfJoints::Mimic& mimic : joints.mimics) {
    if (mimic.leader == mimic.follower || !joints.drives.contains(mimic.leader))
      throw InputError(
          fmt::format("joint '{}' mimics '{}', which is no other moving joint; "
                      "correct its <mimic>, or if that joint is "
                      "locked, lock this one too",
                      mimic.follower, mimic.leader));
  }
  return joints;
}

std::string WithMimics(const std::string& mjcf,
                       const std::vector<UrdfJoints::Mimic>& mimics) {
  std::string equalities;
  for (const UrdfJoints::Mimic& mimic : mimics) {
    tinyxml2::XMLDocument document;
    xml::Element* tie = document.NewElement("joint");
    tie->SetAttribute("joint1", mimic.follower.c_str());
    tie->SetAttribute("joint2", mimic.leader.c_str());
    xml::SetNumbers(tie, "polycoef", {mimic.offset, mimic.multiplier, 0, 0, 0});
    // A URDF means it to be rigid, so it is as stiff as a step of 1 ms allows.
    tie->SetAttribute("solref", "0.002 1");
    tie->SetAttribute("solimp", "0.999 0.9999 0.001");
    tinyxml2::XMLPrinter printer;
    tie->Accept(&printer);
    equalities += printer.CStr();
  }
  return std::string(mjcf).insert(
      mjcf.rfind("</mujoco>"), "<equality>\n" + equalities + "</equality>\n");
}

}  // namespace kinshape
