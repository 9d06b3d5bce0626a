#include "export/excitation.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "export/compiled.h"
#include "kinshape/fit/wiring.h"
#include "kinshape/loop/simulation.h"
#include "kinshape/sdk/law_plugin.h"
#include "kinshape/support/csv.h"
#include "kinshape/support/text.h"

namespace kinshape::exporting {
namespace {

// The log's first line, as a literal of C.
std::string HeaderLiteral(const SystemInfo& info, std::size_t& length) {
  std::vector<std::string> names = fit::SignalNames(info);
  names.resize(info.joints() + info.input_count());
  std::string line = "time";
  for (const std::string& name : names) line.append(",").append(CsvCell(name));
  length = line.size() + 2;
  std::string literal = "\"";
  for (const unsigned char letter : line) {
    const bool plain =
        std::isalnum(letter) != 0 || letter == '_' || letter == ',';
    literal += plain ? std::string(1, static_cast<char>(letter))
                     : fmt::format("\\{:03o}", letter);
  }
  return literal + "\\n\"";
}

void SetLimits(const Experiment& experiment, const fit::Excitation& design,
               CText& text) {
  const SystemInfo& info = experiment.info();
  std::vector<std::string> reach;
  std::vector<std::string> wraps;
  for (int i = 0; i < info.joints(); ++i) {
    reach.push_back(fmt::format(" *   q[{}]  {}; travel {:.3g}, stop {:.3g} {}",
                                i, CommentText(info.coordinates[i].name),
                                design.travel[i], design.stop[i],
                                CommentText(info.coordinates[i].unit)));
    wraps.emplace_back(info.coordinates[i].is_hinge() ? "1" : "0");
  }
  Eigen::MatrixX2d ranges(info.input_count(), 2);
  for (int j = 0; j < ranges.rows(); ++j) {
    const Interval& range = experiment.limits.OfCommands()[j];
    ranges.row(j) << range.lower, range.upper;
  }
  text.Set("reach", Join(reach, "\n"));
  text.Set("wraps", Braces(wraps));
  text.Set("travel", text.List(design.travel));
  text.Set("stop", text.List(design.stop));
  text.Set("lower", text.List(ranges.col(0)));
  text.Set("upper", text.List(ranges.col(1)));
}

CText ExcitationText(const Experiment& experiment,
                     const fit::Excitation& design, const Naming& naming) {
  // A line of 40 bytes this often fits through 115200 baud.
  constexpr double kRowPeriod = 0.004;
  constexpr std::size_t kNumberLength = 18;
  const SystemInfo& info = experiment.info();
  CText text(naming.single);
  SetNames(experiment, naming, text);
  SetLimits(experiment, design, text);
  std::size_t header_length = 0;
  text.Set("header", HeaderLiteral(info, header_length));
  const auto whole = [&](const char* key, double number) {
    text.Set(key, std::to_string(std::llround(number)));
  };
  text.Set("line",
           std::to_string(std::max(
               header_length,
               kNumberLength * (1 + info.joints() + info.input_count()) + 1)));
  whole("stride", std::ceil(kRowPeriod / design.period - 1e-9));
  whole("steps", design.duration / design.period);
  whole("loud", 0.88 * design.duration / design.period);
  text.Set("tones", std::to_string(design.rates.cols()));
  text.Set("duration", ExactNumber(design.duration));
  text.Set("rest", ShortList(Span(design.rest), 4));
  text.Set("frequency", text.Number(design.frequency));
  text.Set("highest", text.Number(design.highest_level));
  text.Set("bias", text.List(design.bias));
  text.Set("ks", text.List(design.ks));
  text.Set("by_start", text.Rows(design.by_start));
  text.Set("kp", text.Rows(design.kp));
  text.Set("kd", text.Rows(design.kd));
  text.Set("rates", text.Rows(design.rates));
  text.Set("amplitudes", text.Rows(design.amplitudes));
  return text;
}

ExportedExcitation TryExcitation(const Experiment& experiment,
                                 const Naming& naming,
                                 const fit::Excitation& design) {
  ExportedExcitation made{design};
  const CText text = ExcitationText(experiment, design, naming);
  made.files = {{naming.name + ".h", text.Fill("excitation_header.in")},
                {naming.name + ".c", text.Fill("excitation_source.in")}};
  const CompiledFiles compiled(
      made.files, {"kinshape-probe.c", text.Fill("excitation_probe.in")});
  made.files.push_back({naming.name + ".csv", ""});

  Experiment run = experiment;
  Scenario& scenario = run.scenario;
  scenario.schedule.clear();
  scenario.path.reset();
  scenario.effects.pushes.clear();
  scenario.initial_q = design.rest;
  scenario.initial_v.setZero();
  Stepping& stepping = scenario.simulation;
  stepping.control_period = design.period;
  stepping.integrator = Integrator::kRk4;
  stepping.jitter = 0;
  // It is not meant to settle, so the run must not warn of that.
  stepping.settling_band = 100 * design.stop;
  stepping.duration = stepping.Time(stepping.Steps(design.duration));
  const auto at_rest = MakeFeedback(
      experiment.model.system, design.rest,
      [&](const Vector& /*q*/, const Vector& /*v*/, Control& control) {
        control.u = design.bias;
        return true;
      });
  const auto step = [&](Call& call) {
    constexpr int kStopped = 2;
    call.u.resize(design.bias.size());
    made.stopped = compiled.Find<int(const double*, double*)>("ProbeStep")(
                       call.q.data(), call.u.data()) == kStopped;
    made.files.back().text += compiled.Find<const char*()>("ProbeLine")();
  };
  run.laws = {std::make_shared<CompiledLaw>(*at_rest, design.period,
                                            design.bias, step)};
  RunSetup setup = run;
  setup.tracks_energy = false;
  compiled.Find<void()>("ProbeReset")();
  Simulation simulation(setup);
  made.moved.setZero(design.rest.size());
  while (simulation.Step())
    made.moved =
        made.moved.cwiseMax((simulation.sample().q - design.rest).cwiseAbs());
  made.run = simulation.summary();
  return made;
}

}  // namespace

ExportedExcitation ExportExcitation(const Experiment& experiment,
                                    const Naming& naming) {
  fit::Excitation design(experiment);
  // A run warns of what it should not have met, such as a slack cable or a
  // contact.
  for (int attempt = 0;; ++attempt) {
    ExportedExcitation made = TryExcitation(experiment, naming, design);
    if (made.run.warnings.empty() || attempt == 5) return made;
    design.highest_level = 0.6 * std::min(design.highest_level, 1.5);
  }
}

}  // namespace kinshape::exporting
