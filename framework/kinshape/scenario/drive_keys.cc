// The key `actuators.drives`.
#include "kinshape/scenario/key_types.h"

namespace kinshape::keys {
namespace {

DriveChoice ReadDrive(const std::string& input, const Value& value) {
  const Names types{"force", "dc", "velocity", "position", "acceleration"};
  const bool bare =
      value.Required("{type: velocity}").node().kind != Node::Kind::kMap;
  DriveChoice drive{
      input,
      types[(bare ? value : value["type"].Required("type: dc")).Choice(types)]};
  Names known = DriveNumbers(drive.type);
  for (const std::string& name : known) {
    if (bare || !value[name]) continue;
    const bool may_vanish = name == "rotor_inertia" || name == "back_emf" ||
                            (name == "kv" && drive.type == "position");
    drive.numbers[name] =
        value[name].Number(may_vanish ? kNonNegative : kPositive);
  }
  known.emplace_back("type");
  if (!bare) value.WithKeys(known);
  const Parameters& numbers = drive.numbers;
  if (drive.type == "dc" &&
      !(numbers.contains("resistance") && numbers.contains("torque_constant")))
    value.Fail(
        "a DC motor needs its resistance and torque_constant; write {type: dc, "
        "resistance: 8, torque_constant: 0.04}");
  if (numbers.contains("bandwidth") &&
      (numbers.contains("kp") || numbers.contains("kv")))
    value.Fail(
        "the servo's stiffness is given twice; keep either bandwidth, or its "
        "gains");
  return drive;
}

void ReadDrives(const Value& value, Reading& in) {
  const Document& document = *in.document;
  const Node* law = document.Find("controller.law");
  in.system.gains_given = document.Find("controller.kv") != nullptr ||
                          (law != nullptr && law->text == kLqrLaw &&
                           document.Find("controller.weights") != nullptr);
  if (auto& base = in.system.request.base)
    base->has_gains = in.system.gains_given;
  if (value && value.node().kind != Node::Kind::kMap)
    value.Fail(
        "give a map from inputs to drives, such as {arm: {type: velocity}}");
  for (const std::string& input : value.Keys())
    in.system.drives.push_back(ReadDrive(input, value[input]));
}

MaybeNode WriteDrives(const Scenario& s) {
  if (s.system.drives.empty()) return std::nullopt;
  Node map = Node::Map();
  for (const DriveChoice& drive : s.system.drives) {
    Node& entry = map.Add(drive.input, Node::Map());
    entry.Add("type", ToNode(drive.type));
    for (const auto& [name, number] : drive.numbers)
      entry.Add(name, ToNode(number));
  }
  return map;
}

}  // namespace

Names DriveNumbers(const std::string& type) {
  if (type == "force") return {};
  if (type == "dc")
    return {"resistance", "torque_constant", "back_emf",    "gear",
            "efficiency", "rotor_inertia",   "max_voltage", "max_current"};
  Names names{"bandwidth", "kv", "steps", "max_force",
              type == "position" ? "kp" : "max_speed"};
  if (type == "acceleration") names.emplace_back("max_acceleration");
  return names;
}

KeyType Drives() { return {ReadDrives, WriteDrives}; }

}  // namespace kinshape::keys
