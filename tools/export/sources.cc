#include "export/sources.h"

#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "export/c_text.h"
#include "kinshape/host/locations.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::exporting {
namespace {

std::string UnitText(const std::string& unit, const char* suffix = "") {
  return unit.empty() ? "" : " in " + CommentText(unit) + suffix;
}

const char* WrapText(const Parts& parts, int i) {
  const runtime::AngleParameters& rules = parts.law.parameters().angles;
  if (!parts.info().coordinates[i].is_hinge()) return "";
  if (rules.centered[i] || rules.any_turn[i]) return "; it may wrap";
  return parts.law.period() > 0
             ? "; it may wrap, but its turns count from the first reading"
             : "; it must not wrap, unless sensors.wrap is set";
}

std::string DescribeInputs(const Experiment& experiment) {
  std::vector<std::string> lines;
  for (const Input& input : experiment.motors().inputs) {
    const Interval& range = experiment.limits.OfCommands()[lines.size()];
    lines.push_back(fmt::format(
        " *   u[{}]  {}{}; {}", lines.size(), CommentText(input.name),
        UnitText(input.unit),
        range.bounded()
            ? fmt::format("from {:g} to {:g}", range.lower, range.upper)
            : "it has no limit"));
  }
  return Join(lines, "\n");
}

std::string DescribeSignals(const Parts& parts) {
  std::vector<std::string> lines;
  const std::vector<Coordinate> joints =
      parts.experiment.model.MeasuredJoints();
  lines.reserve(3 * joints.size());
  for (int i = 0; i < parts.joints(); ++i) {
    lines.push_back(
        fmt::format(" *   q[{}]  {}{}; the target is {:.9g}{}", i,
                    CommentText(joints[i].name), UnitText(joints[i].unit),
                    parts.Measured(parts.law.target())[i],
                    parts.odometry() == nullptr ? WrapText(parts, i) : ""));
  }
  for (int i = 0; i < parts.joints() && !parts.estimates(); ++i) {
    lines.push_back(fmt::format(" *   v[{}]  the velocity of {}{}", i,
                                CommentText(joints[i].name),
                                UnitText(joints[i].unit, "/s")));
  }
  return Join(lines, "\n");
}

std::string DescribeReach(const Parts& parts, const ExportedLaw& law) {
  std::vector<std::string> lines;
  for (int i = 0; i < parts.joints(); ++i) {
    // An exact series is periodic, or has no edge.
    const double farthest = law.table && law.table->axes[i].bounded
                                ? kInfinity
                                : kFullTurn * parts.scale.position[i];
    const auto end = [&](double side) {
      double reach = 0;
      const auto stride = [&] {
        return 1e-3 * std::max(parts.scale.position[i], reach);
      };
      while (law.covers(side * (reach + stride()) *
                        Vector::Unit(parts.joints(), i))) {
        reach += stride();
        if (reach > farthest) return side * kInfinity;
      }
      return parts.law.target()[i] + side * reach;
    };
    const Interval range{end(-1), end(1)};
    const std::string name =
        parts.odometry() == nullptr
            ? fmt::format("q[{}]", i)
            : CommentText(parts.info().coordinates[i].name);
    lines.push_back(range.bounded()
                        ? fmt::format(" *   {}  from {:.4g} to {:.4g}", name,
                                      range.lower, range.upper)
                        : fmt::format(" *   {}  anywhere", name));
  }
  return Join(lines, "\n");
}

std::string DescribeTargets(const Parts& parts) {
  const runtime::LiveTargetParameters& live =
      parts.law.parameters().live_target;
  std::vector<std::string> lines;
  for (int i = 0; i < parts.joints(); ++i) {
    const Coordinate& joint = parts.info().coordinates[i];
    const Interval range{live.lowest[i], live.highest[i]};
    std::vector<std::string> poses;
    for (const Parts& design : parts.Designs()) {
      const std::string value = fmt::format("{:.9g}", design.law.target()[i]);
      if (std::ranges::count(poses, value) == 0) poses.push_back(value);
    }
    lines.push_back(fmt::format(
        " *   q[{}]  {}{}; {}", i, CommentText(joint.name),
        UnitText(joint.unit),
        joint.speed_only ? "it is ignored"
        : !live.cyclic[i]
            ? "it is fixed at " + Join(poses, " or ") +
                  (poses.size() > 1 ? ", as in the schedule's present pose"
                                    : "")
        : range.bounded()
            ? fmt::format("from {:.4g} to {:.4g}", range.lower, range.upper)
            : "anywhere"));
  }
  return Join(lines, "\n");
}

// A design that does not use one of these arrays has zeros in it.
void SetLaws(const Parts& parts, const std::vector<ExportedLaw>& laws,
             CText& text) {
  using enum ExportedLaw::Form;
  const auto any = [&](ExportedLaw::Form form) {
    return std::ranges::count(laws, form, &ExportedLaw::form) > 0;
  };
  const bool has_gain = std::ranges::any_of(
      laws, [](const ExportedLaw& law) { return law.gain.has_value(); });
  text.Enable("controlled", any(kControlled));
  text.Enable("tabulated", any(kTabulated));
  text.Enable("law_tables", any(kControlled) || any(kTabulated));
  text.Enable("tables",
              any(kControlled) || any(kTabulated) || parts.needs_model());
  text.Enable("quadratic", any(kTabulated) || parts.needs_model());
  text.Enable("gain", has_gain);
  std::map<std::string, std::vector<std::string>> arrays;
  for (std::size_t i = 0; const Parts& design : parts.Designs()) {
    const ExportedLaw& law = laws[i++];
    arrays["forms"].push_back(std::to_string(static_cast<int>(law.form)));
    arrays["gains"].push_back(law.gain ? text.Rows(*law.gain) : "{{0}}");
    arrays["kv"].push_back(law.form == kControlled
                               ? text.Rows(design.law.shaping()->kv())
                               : "{{0}}");
    arrays["least_pivots"].push_back(
        law.form == kControlled ? text.List(law.least_pivots) : "{0}");
  }
  for (const auto& [key, items] : arrays) text.Set(key, Braces(items));
}

void SetBase(const Parts& parts, CText& text) {
  const SceneModel* scene = parts.experiment.model.scene.get();
  const Base base = scene != nullptr ? scene->base() : Base();
  text.Enable("flies", base.kind == BaseKind::kFree);
  text.Enable("pivots", base.kind == BaseKind::kPivot);
  text.Enable("rolls", base.kind == BaseKind::kRolling);
  if (base.kind == BaseKind::kFixed) return;
  Eigen::Vector3d forward = base.axes.col(kForward);
  for (double& part : forward) part = std::round(1e3 * part) / 1e3 + 0.0;
  text.Set("forward", fmt::format("({:g}, {:g}, 0)", forward[0], forward[1]));
  if (parts.odometry() == nullptr) return;
  text.Set("odometry", text.Rows(parts.odometry()->FromMeasured()));
}

void SetHeader(const Parts& parts, const Naming& naming, const ExportedLaw& law,
               CText& text) {
  const std::string caption = LawCaption(parts.experiment.scenario);
  std::vector<std::string> held{caption.empty() ? "a shaping law" : caption};
  for (const char* stage : parts.law.Stages()) held.emplace_back(stage);
  const std::string capitals = SetNames(parts.experiment, naming, text);
  SetBase(parts, text);
  text.Set("parts", Join(held));
  text.Set("signals", DescribeSignals(parts));
  text.Set("target_lines", DescribeTargets(parts));
  text.Enable("schedule", parts.law.schedule() != nullptr);
  text.Set("reach", DescribeReach(parts, law));
  text.Set("bits", naming.single ? "uint32_t" : "uint64_t");
  text.Enable("double", !naming.single);
  text.Enable("swing_up", parts.swings_up());
  text.Enable("estimator", parts.estimates());
  text.Enable("zeroing", parts.experiment.scenario.rig.zeroing);
  text.Enable("shares", !parts.experiment.limits.motors.empty());
  text.Enable("standby", parts.experiment.scenario.rig.stands_by());
  text.Enable("imu", parts.law.parameters().imu.on != 0);
  const runtime::StartUpParameters& start = parts.law.parameters().start_up;
  text.Set("pose", ShortList({start.pose, start.pose + parts.joints()}, 4));
  text.Set("wait", fmt::format("{:.2g}", start.duration));
  text.Set("upright", fmt::format("{:.2g}", start.upright));
  text.Set("fallen", fmt::format("{:.2g}", start.fallen));

  text.Enable("drives", parts.has_drives());
  text.Enable("model", parts.needs_model());
  SetRuntime(parts, naming.name, capitals, text);
}

// All tables share three arrays, so that no constant holds an address.
class TableWriter {
 public:
  // If `wide`, a row ends with a second byte for the number of its function.
  TableWriter(CText& text, bool wide) : text_(text), wide_(wide) {}

  std::string Add(const Table& table) {
    const std::size_t root = nodes_.size();
    const int leaf = static_cast<int>(table.axes.size());
    for (const Table::Box& box : table.boxes) {
      if (box.split >= 0) {
        nodes_.push_back(
            fmt::format("{{{}, 0, {}, 0}}", box.split, root + box.children));
        continue;
      }
      nodes_.push_back(box.fitted ? fmt::format("{{{}, {}, {}, {}}}", leaf,
                                                box.rows.size(), rows_.size(),
                                                numbers_.size())
                                  : fmt::format("{{{}, 0, 0, 0}}", leaf + 1));
      for (Table::Row row : box.rows) {
        row.terms.erase(row.terms.begin() + table.inner);
        row.terms.insert(row.terms.begin(),
                         static_cast<int>(row.numbers.size()));
        if (wide_) row.terms.push_back(row.function / 256);
        rows_.push_back(fmt::format("{{{}, {}}}", row.function % 256,
                                    fmt::join(row.terms, ", ")));
        index_bytes_ += 1 + row.terms.size();
        for (const double number : row.numbers)
          numbers_.push_back(text_.Number(number));
      }
    }
    std::vector<std::string> axes;
    for (const SeriesAxis& axis : table.axes) {
      longest_ = std::max(longest_, axis.size());
      axes.push_back(fmt::format("{{{}, {}, {:d}, {}, {}}}", axis.polynomials,
                                 axis.harmonics, axis.bounded,
                                 text_.Number(axis.center),
                                 text_.Number(axis.half_width)));
    }
    return Braces({std::to_string(root), std::to_string(table.functions),
                   std::to_string(table.inner), Braces(axes)});
  }

  // Returns the bytes that the nodes and rows take.
  std::size_t Finish() {
    constexpr std::size_t kNodeBytes = 12;
    text_.Enable("wide", wide_);
    text_.Set("nodes", Braces(nodes_));
    text_.Set("rows", Braces(rows_));
    text_.Set("numbers", Braces(numbers_));
    text_.Set("longest_series", std::to_string(longest_));
    return index_bytes_ + kNodeBytes * nodes_.size();
  }

 private:
  CText& text_;
  bool wide_;
  std::vector<std::string> nodes_;
  std::vector<std::string> rows_;
  std::vector<std::string> numbers_;
  std::size_t index_bytes_ = 0;
  int longest_ = 4;  // A shorter array makes compilers warn of unreached code.
};

void SetSelfTest(const Parts& parts, const Naming& naming,
                 const std::vector<Call>& calls, CText& text) {
  const auto record = [&](const Call& call) {
    return Braces({fmt::format("{:d}, {}", call.after_reset, call.code),
                   text.List(parts.Measured(call.q)),
                   text.List(parts.Measured(call.v)), text.List(call.u)});
  };
  text.Set("records", Braces(Mapped(calls, record)));
  text.Set("tolerance", text.Number(naming.tolerance()));
  text.Set("input_unit", text.List(parts.command_unit));
}

}  // namespace

std::string SetNames(const Experiment& experiment, const Naming& naming,
                     CText& text) {
  std::string capitals = naming.name;
  for (char& c : capitals)
    c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  const double period = experiment.scenario.simulation.InputPeriod();
  text.Set("name", naming.name);
  text.Set("NAME", capitals);
  text.Set("version", Version());
  text.Set("scenario", CommentText(experiment.document.file().filename()));
  text.Set("input_lines", DescribeInputs(experiment));
  text.Set("seconds", ExactNumber(period));
  text.Set("period", text.Number(period));
  text.Set("joints", std::to_string(experiment.info().joints()));
  text.Set("inputs", std::to_string(experiment.motors().input_count()));
  text.Set("forces", std::to_string(experiment.info().input_count()));
  text.Set("real", naming.single ? "float" : "double");
  text.Set("f", naming.single ? "f" : "");
  return capitals;
}

Sources WriteSources(const Parts& parts, const Naming& naming,
                     const Tables& tables, const std::vector<Call>& self_test) {
  CText text(naming.single);
  SetHeader(parts, naming, tables.laws[0], text);
  SetLaws(parts, tables.laws, text);
  const auto is_wide = [](const std::optional<Table>& table) {
    return table && table->functions > 255;
  };
  TableWriter writer(
      text, std::ranges::any_of(tables.laws, is_wide, &ExportedLaw::table) ||
                is_wide(tables.model));
  std::vector<std::string> law_tables;
  law_tables.reserve(tables.laws.size());
  for (const ExportedLaw& law : tables.laws)
    law_tables.push_back(law.table ? writer.Add(*law.table) : "{0}");
  text.Set("law_tables", Braces(law_tables));
  if (tables.model) text.Set("model_table", writer.Add(*tables.model));
  const std::size_t bytes = writer.Finish() + text.bytes();
  SetSelfTest(parts, naming, self_test, text);
  return {{{naming.name + ".h", text.Fill("header.in")},
           {naming.name + ".c", text.Fill("source.in")},
           {naming.name + "_test.c", text.Fill("test.in")}},
          {"kinshape-probe.c", text.Fill("probe.in")},
          bytes};
}

}  // namespace kinshape::exporting
