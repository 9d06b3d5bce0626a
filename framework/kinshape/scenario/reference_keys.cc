// The keys that move the target: controller.schedule and controller.path.
#include <algorithm>
#include <cmath>
#include <sstream>

#include <fmt/format.h>

#include "kinshape/scenario/key_types.h"
#include "kinshape/support/csv.h"
#include "kinshape/support/files.h"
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

PathChoice ReadPathTable(const std::string& file, const Names& names) {
  constexpr std::size_t kMostBytes = std::size_t{64} << 20;
  // A person may end the last row without a line end.
  std::istringstream text(Trim(ReadText(file, kMostBytes)) + '\n');
  CsvReader csv(text, file);
  const auto has = [&](const std::string& name) {
    return std::ranges::count(csv.header(), name) > 0;
  };
  PathChoice path{{}, {}, file};
  const int time = csv.Column(has("t") && !has("time") ? "t" : "time");
  std::vector<int> columns;
  for (int i = 0; i < std::ssize(names); ++i) {
    const std::string name = has(names[i]) ? names[i] : "q_" + names[i];
    if (!has(name)) continue;
    path.joints.push_back(i);
    columns.push_back(csv.Column(name));
  }
  for (int column = 0; column < std::ssize(csv.header()); ++column) {
    if (column != time && std::ranges::count(columns, column) == 0)
      csv.Fail(fmt::format("the column '{}' is no coordinate; {}",
                           csv.header()[column],
                           Suggest(csv.header()[column], names)));
  }
  while (csv.Next()) {
    const double when = csv.Number(time);
    if (!(std::isfinite(when) && when >= 0) ||
        (!path.times.empty() && when <= path.times.back()))
      csv.Fail("the times must be zero or more, and rise from row to row");
    path.times.push_back(when);
    for (const int column : columns) {
      if (!std::isfinite(path.positions.emplace_back(csv.Number(column))))
        csv.Fail("give a finite number in every cell");
    }
  }
  if (path.times.size() < 2) csv.Fail("a path needs two rows or more");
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
      in.path = ReadPathTable(file, in.Names(kJoint));
    } catch (const InputError& error) {
      value.Fail(error.what());
    }
  }
  if (in.path->joints.empty() ||
      std::ssize(in.path->joints) > in.info.input_count())
    value.Fail(fmt::format(
        "this prescribes {} coordinates, and the machine's inputs can make {} "
        "follow; give at least one and at most that many of {}",
        in.path->joints.size(), in.info.input_count(), Join(in.Names(kJoint))));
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
