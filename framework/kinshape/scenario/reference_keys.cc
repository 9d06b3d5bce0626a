// The keys that move the target: controller.schedule and controller.path.

#include <fmt/format.h>

#include "kinshape/scenario/key_types.h"
#include "kinshape/scenario/path_table.h"
#include "kinshape/support/formula.h"
#include "kinshape/support/text.h"

namespace kinshape::keys {
namespace {

std::optional<double> ReadMoveDuration(const Value& value) {
  if (!value) return std::nullopt;
  if (Lowercase(Trim(value.Text())) == "fastest") return 0;
  double seconds = 0;
  try {
    seconds = value.Number();
  } catch (const InputError&) {
    seconds = 0;  // The message below says more than that about a formula.
  }
  if (!(seconds > 0))
    value.Fail("give a positive number of seconds, or `fastest`");
  return seconds;
}

PathChoice ReadPathFormulas(const Value& value, const Reading& in) {
  const Names names = in.Names(kJoint);
  value.WithKeys(names);
  PathChoice path;
  for (int i = 0; i < in.info.joints(); ++i) {
    const Value formula = value[names[i]];
    if (!formula) continue;
    path.joints.push_back(i);
    path.formulas.push_back(formula.AsFormula());
    try {
      const Formulas parsed({path.formulas.back()}, {{"t"}, in.constants});
    } catch (const InputError& error) {
      formula.Fail(error.what());
    }
  }
  return path;
}

void ReadPath(const Value& value, Reading& in) {
  if (!value) return;
  if (!in.schedule.empty())
    value.Fail(
        "a scenario has either a path or controller.schedule; remove one");
  if (value.node().kind == Node::Kind::kList)
    value.Fail(
        "give formulas in t by the names of coordinates, as {x: sin(t)}, or a "
        "CSV file");
  if (value.node().kind == Node::Kind::kMap) {
    in.path = ReadPathFormulas(value, in);
  } else {
    const std::string file = FindModelFile(value, in);
    try {
      in.path = ReadPathTable(file, in.info);
    } catch (const InputError& error) {
      value.Fail(error.what());
    }
  }
  if (in.path->joints.empty() ||
      std::ssize(in.path->joints) > std::ssize(in.info.DrivenJoints()))
    value.Fail(fmt::format(
        "this prescribes {} coordinates, and the machine's inputs can make {} "
        "follow; give at least one and at most that many of {}",
        in.path->joints.size(), in.info.DrivenJoints().size(),
        Join(in.Names(kJoint))));
  for (const int joint : in.path->joints) {
    if (in.info.coordinates[joint].speed_only)
      value.Fail("'" + in.info.coordinates[joint].name +
                 "' is in controller.speed_only; remove it there or here");
  }
  in.path->names = in.Names(kJoint);
}

MaybeNode WritePath(const Scenario& s) {
  if (!s.path) return std::nullopt;
  if (s.path->formulas.empty()) return ToNode(s.path->file);
  Node map = Node::Map();
  for (std::size_t i = 0; i < s.path->joints.size(); ++i)
    map.Add(s.path->names[s.path->joints[i]], ToNode(s.path->formulas[i].text));
  return map;
}

}  // namespace

void ReadSchedule(const Value& value, Reading& in) {
  std::int64_t last_step = 0;
  for (const Value& entry : ReadEvents(value, {"target", "duration"})) {
    const double time = ReadInstant(entry["time"], in.simulation);
    const std::optional<double> duration = ReadMoveDuration(entry["duration"]);
    // A first move may begin at once.
    if (in.simulation.Steps(time) <= last_step &&
        !(duration && in.schedule.empty()))
      entry["time"].Fail(
          "times must rise, by a step or more, from zero; controller.target is "
          "the first target");
    last_step = in.simulation.Steps(time);
    const Value target =
        entry["target"].Required("a list like controller.target");
    in.schedule.push_back({time, target.ToVector(in.Names(kJoint)), duration});
  }
}

KeyType PathKey() { return {ReadPath, WritePath}; }

}  // namespace kinshape::keys
