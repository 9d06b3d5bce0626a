#include "kinshape/fit/rig_log.h"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "kinshape/fit/cleaning.h"
#include "kinshape/fit/columns.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/model/turns.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/names.h"
#include "kinshape/support/text.h"

namespace kinshape::fit {
namespace {

// What a column is read as. A velocity stands in for a position that is absent.
enum class Role { kTime, kPosition, kVelocity, kInput, kForce };

struct Wanted {
  Role role;
  int index;
  Quantity quantity;
  std::optional<Column> column = {};
};

// With `wheels`, the positions are a balancer's lean and its wheels' angles.
std::vector<Wanted> WantedOf(const Experiment& experiment, bool wheels) {
  const SystemInfo& info = experiment.info();
  std::vector<Wanted> wanted{{Role::kTime, 0, {"time", "s"}}};
  const std::vector<Coordinate> joints =
      wheels ? experiment.model.MeasuredJoints() : info.coordinates;
  Vector resolution = experiment.scenario.effects.position_resolution;
  if (wheels) {
    resolution[kHeading] = 0;
    resolution = experiment.model.Measured(resolution).cwiseAbs();
  }
  for (int i = 0; i < info.joints(); ++i) {
    const Coordinate& joint = joints[i];
    const std::string& unit = joint.unit;
    const bool stated = !unit.empty();
    wanted.insert(
        wanted.end(),
        {{Role::kPosition,
          i,
          {"q_" + joint.name, unit, resolution[i], joint.name}},
         {Role::kVelocity, i, {"v_" + joint.name, stated ? unit + "/s" : ""}},
         {Role::kForce,
          i,
          {"force_" + info.coordinates[i].name,
           stated ? ForceUnit(info.coordinates[i]) : ""}}});
  }
  for (int i = 0; i < info.input_count(); ++i) {
    const Input& input = info.inputs[i];
    const bool unique = std::ranges::count(info.coordinates, input.name,
                                           &Coordinate::name) == 0;
    wanted.push_back(
        {Role::kInput,
         i,
         {"u_" + input.name, input.unit, 0, unique ? input.name : ""}});
  }
  return wanted;
}

// Reads one file. Its errors do not name the file yet.
class LogBuilder {
 public:
  LogBuilder(const Experiment& experiment, const Settings& settings,
             const tabular::TextTable& table, RigLog& log)
      : experiment_(experiment),
        settings_(settings),
        table_(table),
        log_(log) {}

  // Returns those of `wanted` that are to be read, with their columns.
  std::vector<Wanted> Match(std::vector<Wanted> wanted) {
    std::set<int> taken;
    for (Wanted& one : wanted) {
      one.column = FindColumn(table_, one.quantity, settings_);
      if (one.column && !taken.insert(one.column->index).second) {
        throw InputError(fmt::format(
            "the column '{}' would be read as {} and as another quantity; "
            "correct fit.columns",
            one.column->heading.text, one.quantity.name));
      }
    }
    const bool all_taken = taken.size() == table_.headings().size();
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      const Wanted& one = wanted[i];
      const std::string& name = one.quantity.name;
      const std::string sought = NamesFor(one.quantity, settings_)[0];
      if (one.role == Role::kPosition && one.column) {
        wanted[++i].column.reset();
      } else if (one.column || sought == kNoColumn) {
        continue;
      } else if (one.role == Role::kPosition && wanted[i + 1].column) {
        Note("{} is integrated from its velocity", name);
      } else if (one.role == Role::kInput && all_taken) {
        Note("it has no column for {}, which is taken as zero", name);
      } else if (one.role == Role::kForce ? sought != name && !all_taken
                                          : one.role != Role::kVelocity) {
        RefuseMissing(one, sought);
      }
    }
    std::erase_if(wanted, [](const Wanted& one) { return !one.column; });
    return wanted;
  }

  // A logger may give each topic rows of its own, so that hardly any row is
  // whole. The rows are then those of the first position.
  std::vector<std::vector<double>> Read(const std::vector<Wanted>& wanted) {
    const std::vector<int> places =
        Mapped(wanted, [](const Wanted& one) { return one.column->index; });
    try {
      std::vector<std::vector<double>> columns = table_.Read(places);
      if (const auto skipped = table_.lines() - std::ssize(columns[0]))
        Note("{} lines without the numbers of a row were skipped", skipped);
      return columns;
    } catch (const InputError&) {
      std::vector<std::vector<double>> columns =
          table_.Read({places[0], places[1]});
      for (std::size_t i = 2; i < places.size(); ++i) {
        const auto own = table_.Read({places[0], places[i]});
        columns.push_back(Resampled(
            own[0], own[1], columns[0],
            wanted[i].role == Role::kInput || wanted[i].role == Role::kForce));
      }
      Note(
          "its columns have rows of their own, and were merged by their times");
      return columns;
    }
  }

  void Fill(const std::vector<Wanted>& wanted,
            std::vector<std::vector<double>> columns) {
    const SystemInfo& info = experiment_.info();
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      const Column& column = *wanted[i].column;
      if (wanted[i].role == Role::kPosition)
        RefuseCounts(wanted[i], columns[i]);
      // A clock that counts from 1970 would lose digits if scaled first.
      const double zero = i == 0 ? columns[0][0] : 0;
      for (double& value : columns[i])
        value = column.scale * (value - zero) + column.offset;
      log_.sources[wanted[i].quantity.name] = {column.heading.text,
                                               column.scale, column.offset};
    }
    if (const int repeats = MendRepeatedTimes(columns))
      Note("{} rows repeat the time of the row before", repeats);
    ReadTime(std::move(columns[0]));
    const auto rows = std::ssize(log_.time);
    log_.q.setZero(info.joints(), rows);
    log_.noise.setZero(info.joints());
    log_.u.setZero(info.input_count(), rows);
    if (std::ranges::count(wanted, Role::kForce, &Wanted::role) > 0)
      log_.force.setZero(info.joints(), rows);
    for (std::size_t i = 1; i < wanted.size(); ++i) {
      const Role role = wanted[i].role;
      Clean(wanted[i], columns[i]);
      (role == Role::kInput   ? log_.u
       : role == Role::kForce ? log_.force
                              : log_.q)
          .row(wanted[i].index) =
          Eigen::Map<const Eigen::RowVectorXd>(columns[i].data(), rows);
    }
  }

 private:
  template <class... Values>
  void Note(fmt::format_string<const Values&...> text,
            const Values&... values) {
    log_.notes.push_back(fmt::format(text, values...));
  }

  [[noreturn]] void RefuseMissing(const Wanted& one,
                                  const std::string& sought) const {
    const auto names = Mapped(table_.headings(), &tabular::Heading::text);
    throw InputError(fmt::format(
        "it has no column '{}'; set fit.columns.{} to its {}{}; {}", sought,
        one.quantity.name, table_.has_header() ? "name" : "number",
        one.role == Role::kInput ? ", or to none for a free swing" : "",
        table_.has_header()
            ? Suggest(sought, names)
            : fmt::format("there are {} columns and no header", names.size())));
  }

  // Unwrapping would hide that these are no radians.
  void RefuseCounts(const Wanted& one, const std::vector<double>& read) const {
    if (one.column->scale_known) return;
    const std::string& column = one.column->heading.text;
    if (std::ranges::all_of(read,
                            [](double x) { return x == std::round(x); }) &&
        std::ranges::max(read) > std::ranges::min(read)) {
      throw InputError(fmt::format(
          "the column '{}' holds only whole numbers, as counts or degrees "
          "would; {}",
          column,
          ScaleAdvice(one.quantity.name, column,
                      one.quantity.unit == "rad" ? "2 * pi / COUNTS_PER_TURN"
                                                 : "METRES_PER_COUNT")));
    }
  }

  void ReadTime(std::vector<double> time) {
    const std::string& column = log_.sources["time"].column;
    log_.spans = SplitAtGaps(time);
    log_.time = std::move(time);
    std::vector<double> steps;
    for (const Rows& span : log_.spans) {
      for (int row = span.begin + 1; row < span.end; ++row)
        steps.push_back(log_.time[row] - log_.time[row - 1]);
    }
    if (2 * steps.size() < log_.time.size()) {
      throw InputError(fmt::format(
          "the column '{}' does not rise from row to row; put the rows in the "
          "order of time, or name the time in fit.columns.time",
          column));
    }
    log_.period = Quantile(steps, 0.5);
    constexpr double kLongestStep = 0.7;  // In natural units.
    if (const double longest = kLongestStep / ScaleOf(experiment_).frequency;
        log_.period > longest) {
      throw InputError(fmt::format(
          "by the column '{}' the rows are {:.3g} s apart, and this machine "
          "needs one at least every {:.2g} s; if those are milliseconds, {}",
          column, log_.period, longest, ScaleAdvice("time", column, "0.001")));
    }
    if (log_.spans.size() > 1)
      Note("its time has {} gaps or restarts", log_.spans.size() - 1);
  }

  void Clean(const Wanted& one, std::vector<double>& values) {
    int spikes = 0;
    if (one.role == Role::kVelocity) {
      const std::vector<double> speed = values;
      values[0] = experiment_.scenario.target[one.index];
      for (std::size_t row = 1; row < values.size(); ++row)
        values[row] = values[row - 1] + (log_.time[row] - log_.time[row - 1]) *
                                            (speed[row] + speed[row - 1]) / 2;
    } else if (one.role == Role::kPosition) {
      if (const int bits = UnwrapCounter(values))
        Note(
            "the column '{}' overflows as a counter of {} bits, and was "
            "unwrapped",
            one.column->heading.text, bits);
      if (one.quantity.unit != "m") UnwrapIfWrapped(one.index, values);
      for (const Rows& span : log_.spans)
        spikes += RemovePositionSpikes(log_.time, span, values);
      log_.noise[one.index] = NoiseOf(values);
    } else {
      spikes = RemoveInputSpikes(values);
    }
    if (spikes > 0)
      Note("{} spikes in the column '{}' were replaced", spikes,
           one.column->heading.text);
  }

  // Readings that span more than a turn do not wrap, and may jump by any amount
  // if the joint is a fast wheel or the unit is wrong.
  void UnwrapIfWrapped(int joint, std::vector<double>& angle) const {
    if (Quantile(angle, 0.99) - Quantile(angle, 0.01) > 1.01 * kFullTurn ||
        !Unwrap(angle))
      return;
    const double turns = std::round(
        (Quantile(angle, 0.5) - experiment_.scenario.target[joint] / 2) /
        kFullTurn);
    for (double& value : angle) value -= turns * kFullTurn;
  }

  const Experiment& experiment_;
  const Settings& settings_;
  const tabular::TextTable& table_;
  RigLog& log_;
};

void RequireSmallEnough(const std::vector<std::filesystem::path>& files) {
  std::uintmax_t bytes = 0;
  for (const std::filesystem::path& file : files) {
    std::error_code unknown;
    const std::uintmax_t size = std::filesystem::file_size(file, unknown);
    bytes += unknown ? 0 : size;
    if (bytes <= kMaxLogBytes) continue;
    throw InputError(fmt::format(
        "{} brings the logs past the limit of {} MiB; keep a few minutes of "
        "them",
        file.string(), kMaxLogBytes >> 20));
  }
}

}  // namespace

void RequireFittableBase(const Experiment& experiment) {
  const Machine& model = experiment.model;
  if (model.motor_system)
    experiment.document.Fail(
        "scene",
        "motors that are not independent cannot be excited or fitted, since a "
        "log does not tell them apart; fit a model that has one motor in their "
        "place");
  if (model.odometry() != nullptr || !model.scene ||
      !(model.scene->base().has_free_joint() || model.scene->base().corner))
    return;
  experiment.document.Fail(
      "system.base",
      "a machine that flies, or stands on an edge or a corner, cannot be "
      "excited or "
      "fitted; hold its base on a stand, and set this to fixed");
}

NaturalScale ScaleOf(const Experiment& experiment) {
  const Linearization model(*experiment.model.system,
                            experiment.scenario.target);
  NaturalScale scale(experiment.info(), model);
  // A machine with no stiffness at its target has no time scale of its own.
  if (!(scale.frequency > 1e-3 && scale.frequency < kInfinity)) {
    scale.frequency = 1;
    scale.FitInputs(model);
  }
  return scale;
}

std::vector<RigLog> ReadRigLogs(const std::vector<std::filesystem::path>& files,
                                const Experiment& experiment) {
  RequireSmallEnough(files);
  const Settings settings(experiment);
  const Reduction* odometry = experiment.model.odometry();
  const std::vector<Wanted> coordinates = WantedOf(experiment, false);
  const std::vector<Wanted> measured =
      odometry != nullptr ? WantedOf(experiment, true) : std::vector<Wanted>();
  std::vector<std::string> expected;
  for (const std::vector<Wanted>* all : {&coordinates, &measured}) {
    for (const Wanted& one : *all) {
      for (const std::string& name : NamesFor(one.quantity, settings))
        expected.push_back(name);
    }
  }
  std::vector<RigLog> logs;
  for (const std::filesystem::path& file : files) {
    RigLog& log = logs.emplace_back();
    log.file = file;
    log.index = static_cast<int>(logs.size()) - 1;
    const tabular::TextTable table(file, expected);
    try {
      // A run's own log of a balancer has the travel in place of the wheels.
      const bool wheels = odometry != nullptr &&
                          !FindColumn(table, coordinates[1].quantity, settings);
      LogBuilder builder(experiment, settings, table, log);
      const std::vector<Wanted> wanted =
          builder.Match(wheels ? measured : coordinates);
      builder.Fill(wanted, builder.Read(wanted));
      if (!wheels) continue;
      const Eigen::MatrixXd gather = odometry->FromMeasured();
      log.q = Times(gather, log.q);
      log.noise = Times(gather.cwiseAbs2(), log.noise.cwiseAbs2()).cwiseSqrt();
    } catch (const InputError& error) {
      if (std::string_view(error.what()).starts_with(log.file)) throw;
      throw InputError(log.file + ": " + error.what());
    }
  }
  return logs;
}

}  // namespace kinshape::fit
