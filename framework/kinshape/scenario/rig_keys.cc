#include "kinshape/scenario/rig_keys.h"

#include "kinshape/shaping/linear_algebra.h"

namespace kinshape {
namespace {

std::optional<FrictionChoice> ReadFriction(
    const Value& value, const std::vector<std::string>& joints) {
  if (!value) return std::nullopt;
  if (value.node().kind != Node::Kind::kMap) {
    if (!value.IsFlag())
      value.Fail(
          "give true, false, or a map such as {coulomb: 0.1, share: 0.8}");
    return value.Flag() ? std::optional(FrictionChoice()) : std::nullopt;
  }
  value.WithKeys({"viscous", "coulomb", "velocity", "share"});
  FrictionChoice choice;
  if (value["viscous"]) choice.viscous = value["viscous"].Each(joints);
  if (value["coulomb"]) choice.coulomb = value["coulomb"].Each(joints);
  if (value["velocity"])
    choice.velocity = value["velocity"].Number(Range::kPositive);
  if (value["share"]) choice.share = value["share"].Number();
  if (choice.share && (*choice.share < 0 || *choice.share > 1))
    value["share"].Fail("give a share from 0 to 1");
  return choice;
}

}  // namespace

RigChoice ReadRig(const Value& controller,
                  const std::vector<std::string>& joints) {
  RigChoice choice{.friction = ReadFriction(controller["friction"], joints)};
  if (const Value integral = controller["integral"]) {
    choice.integral = !integral.IsFlag() || integral.Flag();
    if (!integral.IsFlag()) choice.time_constant = integral.Number();
    if (choice.time_constant && !(*choice.time_constant > 0))
      integral.Fail("give true, false, or a positive time constant in seconds");
  }
  return choice;
}

void WriteRig(const RigChoice& choice, Node& controller) {
  if (choice.integral) {
    controller.Add("integral", choice.time_constant
                                   ? Node::Number(*choice.time_constant)
                                   : Node::Text("true"));
  }
  if (!choice.friction) return;
  const auto& [viscous, coulomb, velocity, share] = *choice.friction;
  Node& node = controller.Add("friction", Node::Map());
  if (viscous) node.Add("viscous", Node::Numbers(Span(*viscous)));
  if (coulomb) node.Add("coulomb", Node::Numbers(Span(*coulomb)));
  if (velocity) node.Add("velocity", Node::Number(*velocity));
  if (share) node.Add("share", Node::Number(*share));
}

}  // namespace kinshape
