#include <boost/algorithm/string/replace.hpp>

#include "export/sources.h"
#include "kinshape/host/locations.h"
#include "kinshape/planning/swing_up/trajectory_library.h"
#include "kinshape/support/files.h"
#include "kinshape/support/names.h"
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
    [[maybe_unused]] const int kN = parts.joints(), kM = parts.motors(); \
    [[maybe_unused]] const int kSuspects = parts.suspects();             \
    return Braces({list(SPELL_ONE, SPELL_MANY)});                        \
  }()
#define SPELL_STAGE(type, name, list, words) \
  "/* " #name " */ " + SPELL(list, parts.law.parameters().name),
#define SPELL_SWITCH(type, name, list, words) \
#name "_is_on = " + std::to_string(parts.law.parameters().name.on),

// All plans and moves share two arrays, so that no constant holds an address.
class MotionWriter {
 public:
  MotionWriter(const Parts& first, CText& text) : first_(first), text_(text) {}

  std::string Add(const TvlqrTracker& motion) {
    const Eigen::MatrixXd& spline = motion.motion().points;
    runtime::TrackerParameters tracker = motion;
    tracker.first_gain = static_cast<int>(gains_.size());
    tracker.first_point = static_cast<int>(points_.size());
    tracker.point_count = static_cast<int>(spline.cols());
    for (const auto& point : spline.colwise())
      points_.push_back(text_.List(point - first_.law.target()));
    for (const Eigen::MatrixXd& gain : motion.gains())
      gains_.push_back(text_.Rows(gain));
    return Spelled(first_, text_, tracker);
  }
  std::string Unused() { return Spelled(first_, text_, {}); }

  void Finish() {
    text_.Set("plan_points", points_.empty() ? "{{0}}" : Braces(points_));
    text_.Set("plan_gains", gains_.empty() ? "{{{0}}}" : Braces(gains_));
  }

 private:
  static std::string Spelled(const Parts& parts, CText& text,
                             const runtime::TrackerParameters& tracker) {
    return SPELL(TRACKER_PARAMETERS, tracker);
  }

  const Parts& first_;
  CText& text_;
  std::vector<std::string> points_;
  std::vector<std::string> gains_;
};

// C has no empty arrays, so here and in the schedule an unused entry stands in.
void SetLibraries(const std::vector<Parts>& designs, MotionWriter& motions,
                  CText& text) {
  std::vector<std::string> calmings;
  std::vector<std::string> trackers;
  std::vector<std::string> first_rests;
  for (const Parts& parts : designs) {
    first_rests.push_back(std::to_string(calmings.size()));
    if (parts.law.library() == nullptr) continue;
    for (const RestEquilibrium& rest : parts.law.library()->rests) {
      calmings.push_back(SPELL(CALMING_PARAMETERS, rest.calming));
      trackers.push_back(rest.tracker ? motions.Add(*rest.tracker)
                                      : motions.Unused());
    }
  }
  static constexpr runtime::CalmingParameters kNoCalming{};
  if (const Parts& parts = designs[0]; calmings.empty()) {
    calmings = {SPELL(CALMING_PARAMETERS, kNoCalming)};
    trackers = {motions.Unused()};
  }
  text.Set("calmings", Braces(calmings));
  text.Set("trackers", Braces(trackers));
  text.Set("first_rests", Braces(first_rests));
}

void SetSchedule(const Parts& parts, MotionWriter& motions, CText& text) {
  const Schedule none{{{}}};
  const Schedule& schedule =
      parts.law.schedule() != nullptr ? *parts.law.schedule() : none;
  std::vector<std::string> legs;
  std::vector<std::string> moves;
  legs.reserve(schedule.legs.size());
  moves.reserve(schedule.moves.size());
  for (const runtime::LegParameters& leg : schedule.legs)
    legs.push_back(SPELL(LEG_PARAMETERS, leg));
  for (const TvlqrTracker& move : schedule.moves)
    moves.push_back(motions.Add(move));
  if (moves.empty()) moves = {motions.Unused()};
  text.Set("legs", Braces(legs));
  text.Set("moves", Braces(moves));
}

std::string SpellDesign(const Parts& parts, CText& text) {
  return Braces({SPELL(MACHINE_PARAMETERS, parts.law.parameters().machine),
                 STAGES(SPELL_STAGE)});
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
  const std::vector<Parts> designs = parts.Designs();
  const auto spell = [&](const Parts& one) { return SpellDesign(one, text); };
  text.Set("designs", Braces(Mapped(designs, spell)));
  std::vector<std::string> pendulums(parts.joints(), "0");
  for (const int hinge : parts.pendulums) pendulums[hinge] = "1";
  text.Set("pendulums", Braces(pendulums));
  MotionWriter motions(parts, text);
  SetLibraries(designs, motions, text);
  SetSchedule(parts, motions, text);
  motions.Finish();
}

}  // namespace kinshape::exporting
