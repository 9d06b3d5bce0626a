#include "kinshape/scenario/swing_up_keys.h"

#include <array>
#include <utility>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

constexpr std::array<std::pair<const char*, double SwingWeights::*>, 5>
    kSwingWeightKeys{{{"time", &SwingWeights::time},
                      {"effort", &SwingWeights::effort},
                      {"smoothness", &SwingWeights::smoothness},
                      {"speed", &SwingWeights::speed},
                      {"reserve", &SwingWeights::reserve}}};

SwingWeights ReadSwingWeights(const Value& value,
                              std::vector<std::string> other_keys) {
  for (const auto& [key, member] : kSwingWeightKeys)
    other_keys.emplace_back(key);
  value.WithKeys(other_keys);
  SwingWeights weights;
  for (const auto& [key, member] : kSwingWeightKeys) {
    if (!value[key]) continue;
    const double number = weights.*member = value[key].Number();
    if (member == &SwingWeights::reserve) {
      if (number < 0.02 || number > 0.9)
        value[key].Fail("give a share from 0.02 to 0.9");
    } else if (number < kLeastSwingWeight || number > kMostSwingWeight) {
      value[key].Fail(
          fmt::format("give a number from {:g} to {:g}; 1 is the default",
                      kLeastSwingWeight, kMostSwingWeight));
    }
  }
  return weights;
}

Plan ReadPlan(const Value& value, const std::vector<std::string>& joints) {
  value.WithKeys({"made_for", "calming", "entry", "duration", "points"});
  const auto required = [&](const char* key) {
    if (!value[key])
      value.Fail(
          fmt::format("this plan has no `{}`; delete controller.swing_up.plans "
                      "to have them made again",
                      key));
    return value[key];
  };
  const std::vector<Value> rows = required("points").Items();
  if (rows.size() < 10)
    value["points"].Fail(
        "a plan has ten points or more; delete controller.swing_up.plans to "
        "have them made again");
  Motion motion{required("duration").Number(Range::kPositive),
                Eigen::MatrixXd(joints.size(), rows.size())};
  for (int i = 0; i < motion.points.cols(); ++i)
    motion.points.col(i) = rows[i].ToVector(joints);
  std::vector<double> calming;
  for (const Value& number : required("calming").Items())
    calming.push_back(number.Number());
  return {motion, required("entry").Number(Range::kPositive), calming,
          ReadSwingWeights(required("made_for"), {})};
}

Node SwingWeightsNode(const SwingWeights& weights) {
  Node node = Node::Map();
  for (const auto& [key, member] : kSwingWeightKeys)
    node.Add(key, Node::Number(weights.*member));
  return node;
}

Node PlanNode(const Plan& plan) {
  Node node = Node::Map();
  node.Add("made_for", SwingWeightsNode(plan.weights));
  node.Add("calming", Node::Numbers(plan.calming));
  node.Add("entry", Node::Number(plan.entry));
  node.Add("duration", Node::Number(plan.motion.duration));
  Node& points = node.Add("points", Node::List());
  for (const auto& point : plan.motion.points.colwise())
    points.children.push_back(Node::Numbers(Span(point)));
  return node;
}

}  // namespace

std::optional<SwingUpChoice> ReadSwingUp(
    const Value& value, const std::vector<std::string>& joints) {
  if (!value) return std::nullopt;
  if (value.node().kind != Node::Kind::kMap)
    return value.Flag() ? std::optional(SwingUpChoice()) : std::nullopt;
  SwingUpChoice choice{ReadSwingWeights(value, {"replan", "plans"})};
  choice.replan = value["replan"] && value["replan"].Flag();
  for (const Value& plan : value["plans"].Items())
    choice.plans.push_back(ReadPlan(plan, joints));
  return choice;
}

Node SwingUpNode(const SwingUpChoice& choice) {
  Node node = SwingWeightsNode(choice.weights);
  if (choice.replan) node.Add("replan", Node::Text("true"));
  node.Add("plans", Node::List(Mapped(choice.plans, PlanNode)));
  return node;
}

}  // namespace kinshape
