#include "kinshape/fit/settings.h"

#include <algorithm>

#include <fmt/format.h>

#include "kinshape/scenario/value.h"
#include "kinshape/support/names.h"

namespace kinshape::fit {
namespace {

std::vector<std::string> Quantities(const Machine& machine) {
  const SystemInfo& info = machine.system->info();
  std::vector<std::string> names{"time"};
  for (const char* prefix : {"q_", "v_", "force_"}) {
    for (const Coordinate& joint : info.coordinates)
      names.push_back(prefix + joint.name);
  }
  for (const Coordinate& joint : machine.MeasuredJoints()) {
    if (std::ranges::count(names, "q_" + joint.name) == 0)
      names.insert(names.end(), {"q_" + joint.name, "v_" + joint.name});
  }
  for (const Input& input : info.inputs) names.push_back("u_" + input.name);
  return names;
}

ColumnChoice ReadColumnChoice(const Value& value) {
  if (value.node().kind != Node::Kind::kMap) return {value.Text()};
  value.WithKeys({"column", "scale", "offset"});
  ColumnChoice choice;
  if (value["column"]) choice.column = value["column"].Text();
  if (value["scale"]) choice.scale = value["scale"].Number();
  if (choice.scale == 0)
    value["scale"].Fail(
        "give the size of one step of the reading, in SI units");
  if (value["offset"]) choice.offset = value["offset"].Number();
  return choice;
}

}  // namespace

Settings::Settings(const Experiment& experiment) {
  const Value block = Value(experiment.document)["fit"].WithKeys(
      {"columns", "only", "also", "hold", "uncertainty", "stretch",
       "excitation"});
  const Value named = block["columns"].WithKeys(Quantities(experiment.model));
  for (const std::string& name : named.Keys()) {
    if (named[name]) columns[name] = ReadColumnChoice(named[name]);
  }
  if (block["only"]) only = Mapped(block["only"].Items(), &Value::Text);
  also = Mapped(block["also"].Items(), &Value::Text);
  hold = Mapped(block["hold"].Items(), &Value::Text);
  if (const Value value = block["uncertainty"]) {
    uncertainty = value.Number();
    if (uncertainty < 0.01 || uncertainty > 2)
      value.Fail("give a share from 0.01 to 2, such as 0.3 for 30 %");
  }
  if (block["stretch"]) stretch = block["stretch"].Number(Range::kPositive);
  const Value excitation = block["excitation"].WithKeys({"duration", "travel"});
  if (const Value value = excitation["duration"]) {
    // The log of a much longer one would pass the limit on a log's size.
    constexpr double kLongest = 10'000;
    duration = value.Number(Range::kPositive);
    if (*duration > kLongest)
      value.Fail(fmt::format(
          "this is more than the limit of {} s; a minute or two is enough",
          kLongest));
  }
  if (excitation["travel"])
    travel = excitation["travel"].Each(NamesOf(experiment.info().coordinates),
                                       Range::kPositive);
}

}  // namespace kinshape::fit
