// The report of a rig's logs: what was measured, against what the model
// predicts.
#include <algorithm>

#include <fmt/format.h>

#include "drawing/axis.h"
#include "kinshape/fit/fit.h"
#include "kinshape/support/names.h"
#include "kinshape/support/tabular/text_table.h"
#include "report/names.h"
#include "report/sections.h"

namespace kinshape::report {
namespace {

constexpr std::size_t kDetail = 1200;
constexpr const char* kMeasuredColor = "#0072b2";

void AddRow(const std::vector<double>& time, const Eigen::MatrixXd& values,
            int row, Series& series) {
  for (int i = 0; i < values.cols(); ++i) series.Add(time[i], values(row, i));
}

Chart Compared(const std::string& title, const Coordinate& joint,
               std::vector<Spot> measured, std::vector<Spot> predicted) {
  Chart chart{title, {"time (s)", WithUnit(joint.name, joint.unit)}};
  chart.AddLine("measured", std::move(measured),
                {kMeasuredColor, 2.4, false, 0.55});
  chart.AddLine("predicted", std::move(predicted), {"#d55e00", 1.1});
  return chart;
}

// The whole log, and the stretches around the joint's largest error.
Series AddJoint(const fit::Shooting& shooting,
                const std::vector<Eigen::MatrixXd>& predictions,
                const Coordinate& joint, int i, const std::string& prefix,
                Page& page) {
  const std::vector<fit::Stretch>& stretches = shooting.stretches();
  Series measured(joint.name, joint.unit, kDetail);
  Series predicted = measured;
  Series error = measured;
  std::vector<double> errors;
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    const fit::Stretch& stretch = stretches[k];
    AddRow(stretch.time, stretch.q, i, measured);
    AddRow(stretch.time, predictions[k], i, predicted);
    AddRow(stretch.time, predictions[k] - stretch.q, i, error);
    errors.push_back((predictions[k] - stretch.q).row(i).norm());
  }
  page.AddChart(
      prefix + joint.name,
      Compared(joint.name, joint, measured.Spots(), predicted.Spots()));
  const std::int64_t worst = std::ranges::max_element(errors) - errors.begin();
  std::array<std::vector<Spot>, 2> near;
  for (std::int64_t k = std::max<std::int64_t>(worst - 2, 0);
       k < std::min(worst + 3, std::ssize(stretches)); ++k) {
    for (int row = 0; row < predictions[k].cols(); ++row) {
      near[0].push_back({stretches[k].time[row], stretches[k].q(i, row)});
      near[1].push_back({stretches[k].time[row], predictions[k](i, row)});
    }
    near[1].push_back({kNaN, kNaN});
  }
  page.AddChart(prefix + joint.name + " worst",
                Compared(joint.name + ", where the error is largest", joint,
                         near[0], near[1]));
  return error;
}

void AddRigLog(const fit::Unknowns& unknowns, const fit::RigLog& log,
               double duration, const std::string& prefix, Page& page) {
  const Experiment& experiment = unknowns.experiment();
  const SystemInfo& info = experiment.info();
  const std::vector<fit::Piece> pieces = fit::Divide(log, duration);
  if (pieces.empty())
    throw InputError(
        fmt::format("{} has no {} rows without a gap; record for longer",
                    log.file, fit::kLeastRows));
  fit::Shooting shooting(unknowns, fit::Cut(pieces, experiment),
                         fit::Starts::kFitted,
                         Eigen::VectorXd::Zero(unknowns.size()), 1);
  shooting.Solve(unknowns.Fitted(fit::ParameterKind::kLogOffset), 10);
  const fit::Errors errors = shooting.errors();
  page.AddHeading(std::filesystem::path(log.file).filename());
  page.AddVerdict(!errors.Good()                            ? Verdict::kFail
                  : errors.Unexplained() > fit::kRoughShare ? Verdict::kWarn
                                                            : Verdict::kPass,
                  Capitalized(fit::Judgement(errors, info)) + ".");
  for (const std::string& note : log.notes)
    page.AddText(Capitalized(note) + ".");
  std::vector<Page::Row> table{{"joint", "RMS error", "noise", "unit"}};
  for (int i = 0; i < info.joints(); ++i)
    table.push_back({info.coordinates[i].name, ShortNumber(errors.error[i], 3),
                     ShortNumber(errors.noise[i], 2),
                     info.coordinates[i].unit});
  page.AddTable(table);
  const auto predictions = Mapped(shooting.stretches(), [&](const auto& one) {
    return shooting.Prediction(one);
  });
  std::vector<Series> group;
  group.reserve(info.joints());
  for (int i = 0; i < info.joints(); ++i)
    group.push_back(
        AddJoint(shooting, predictions, info.coordinates[i], i, prefix, page));
  AddByUnit(prefix + "errors", "Errors of the prediction",
            "predicted - measured", group, page);
  group.clear();
  for (int j = 0; j < info.input_count(); ++j)
    AddRow(
        log.time, log.u, j,
        group.emplace_back(info.inputs[j].name, info.inputs[j].unit, kDetail));
  AddByUnit(prefix + "inputs", "Inputs", "u", group, page);
}

}  // namespace

void AddRigLogs(const Experiment& experiment, const Registry& registry,
                const std::vector<std::filesystem::path>& files, Page& page) {
  const fit::Settings settings(experiment);
  const std::vector<fit::RigLog> logs = fit::ReadRigLogs(files, experiment);
  const fit::Unknowns unknowns(experiment, registry, settings, logs);
  const double duration =
      fit::StretchDuration(settings, unknowns.scale().frequency, logs);
  page.AddText(fmt::format(
      "The model of {} is simulated under the logged inputs, in stretches of "
      "about {:.2g} s. Each stretch starts from the state that suits it best, "
      "and of several logs each has its own zeros.",
      experiment.document.file().filename().string(), duration));
  for (std::size_t i = 0; i < logs.size(); ++i)
    AddRigLog(unknowns, logs[i], duration,
              logs.size() > 1 ? fmt::format("log {} ", i + 1) : "", page);
}

void AddColumns(const std::filesystem::path& file, Page& page) {
  constexpr int kMostColumns = 24;
  const tabular::TextTable table(file, {"time"});
  const std::vector<tabular::Heading>& headings = table.headings();
  page.AddHeading(file.filename());
  for (int i = 1; i < std::min<int>(std::ssize(headings), kMostColumns); ++i) {
    try {
      const auto columns = table.Read({0, i});
      Series series(headings[i].text, "", kDetail);
      for (std::size_t row = 0; row < columns[0].size(); ++row)
        series.Add(columns[0][row], columns[1][row]);
      Chart chart{series.name, {headings[0].text, series.name}};
      chart.AddLine("", series.Spots(), {kMeasuredColor});
      page.AddChart(file.stem().string() + " " + series.name, chart);
    } catch (const InputError& error) {
      page.AddText(error.what());
    }
  }
}

}  // namespace kinshape::report
