#include <boost/algorithm/string/replace.hpp>

#include "export/sources.h"
#include "kinshape/control/swing_up/trajectory_library.h"
#include "kinshape/host/locations.h"
#include "kinshape/support/files.h"
#include "kinshape/support/text.h"

namespace kinshape::exporting {
namespace {

// With the files that it includes written out, and without notes for linters.
std::string RuntimeText(const std::string& file) {
  std::string text;
  for (const std::string& line :
       Split(ReadText(DataFolder() / "runtime" / file, 1 << 20), '\n')) {
    if (line.starts_with("#include")) {
      text +=
          RuntimeText(std::filesystem::path(Split(line, '"')[1]).filename());
    } else if (!line.starts_with("// clang-format")) {
      text += line.substr(0, line.find("  // NOLINT")) + '\n';
    }
  }
  return text;
}

template <class Type>
std::string Spell(Type value, CText& text) {
  if constexpr (std::is_floating_point_v<Type>) return text.Number(value);
  return std::to_string(value);
}

template <class Type>
std::string Spell(const Type* values, int count, CText& text) {
  std::vector<std::string> items(count);
  for (int i = 0; i < count; ++i) items[i] = Spell(values[i], text);
  return Braces(items);
}

// The initialiser of a struct, from its list of parameters. The library's
// arrays have room for any machine, and these have the size of this one.
#define SPELL_ONE(type, name) "/* " #name " */ " + Spell(from.name, text),
#define SPELL_MANY(type, name, size) \
  "/* " #name " */ " + Spell(from.name, size, text),
#define SPELL(list, parameters)                                          \
  [&, &from = (parameters)] {                                            \
    using runtime::kRhythms, runtime::kVariations;                       \
    [[maybe_unused]] const int kN = parts.joints(), kM = parts.inputs(); \
    [[maybe_unused]] const int kSuspects = parts.suspects();             \
    return Braces({list(SPELL_ONE, SPELL_MANY)});                        \
  }()
#define SPELL_STAGE(type, name, list, words) \
  "/* " #name " */ " + SPELL(list, parts.law.parameters().name),
#define SPELL_SWITCH(type, name, list, words) \
#name "_is_on = " + std::to_string(parts.law.parameters().name.on),

void SetLibrary(const Parts& parts, CText& text) {
  std::vector<std::string> calmings;
  std::vector<std::string> trackers;
  std::vector<std::string> points;
  std::vector<std::string> gains;
  const std::vector<RestEquilibrium> none;
  const TrajectoryLibrary* library = parts.law.library();
  for (const RestEquilibrium& rest :
       library != nullptr ? library->rests : none) {
    calmings.push_back(SPELL(CALMING_PARAMETERS, rest.calming));
    if (!rest.tracker) continue;
    const Eigen::MatrixXd& spline = rest.tracker->motion().points;
    runtime::TrackerParameters tracker = *rest.tracker;
    tracker.first_gain = static_cast<int>(gains.size());
    tracker.first_point = static_cast<int>(points.size());
    tracker.point_count = static_cast<int>(spline.cols());
    trackers.push_back(SPELL(TRACKER_PARAMETERS, tracker));
    for (const auto& point : spline.colwise())
      points.push_back(text.List(point - parts.law.target()));
    for (const Eigen::MatrixXd& gain : rest.tracker->gains())
      gains.push_back(text.Rows(gain));
  }
  // C has no empty arrays.
  static constexpr runtime::CalmingParameters kNoCalming{};
  static constexpr runtime::TrackerParameters kNoTracker{};
  if (calmings.empty()) calmings = {SPELL(CALMING_PARAMETERS, kNoCalming)};
  if (trackers.empty()) trackers = {SPELL(TRACKER_PARAMETERS, kNoTracker)};
  text.Set("calmings", Braces(calmings));
  text.Set("trackers", Braces(trackers));
  text.Set("plan_points", points.empty() ? "{{0}}" : Braces(points));
  text.Set("plan_gains", gains.empty() ? "{{{0}}}" : Braces(gains));
}

}  // namespace

void SetRuntime(const Parts& parts, const std::string& name,
                const std::string& capitals, CText& text) {
  std::string source = RuntimeText("controller.h");
  // The state goes to the header, with the comment above it.
  const std::size_t end = source.find('\n', source.find("} controller_state;"));
  const std::size_t begin = source.rfind("\n\n", end - 1) + 2;
  std::string state = source.substr(begin, end - begin);
  source.erase(begin, end + 2 - begin);
  for (std::string* part : {&state, &source}) {
    boost::replace_all(*part, "controller_", name + "_");
    boost::replace_all(*part, "CONTROLLER_", capitals + "_");
  }
  text.Set("state", state);
  text.Set("suspects", std::to_string(parts.suspects()));
  text.Set("switches", Braces({STAGES(SPELL_SWITCH)}));
  text.Set("runtime", Trim(source));
  text.Set("parameters",
           Braces({SPELL(MACHINE_PARAMETERS, parts.law.parameters().machine),
                   STAGES(SPELL_STAGE)}));
  std::vector<std::string> pendulums(parts.joints(), "0");
  for (const int hinge : parts.pendulums) pendulums[hinge] = "1";
  text.Set("pendulums", Braces(pendulums));
  SetLibrary(parts, text);
}

}  // namespace kinshape::exporting
