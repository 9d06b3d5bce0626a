#include "export/excitation.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "export/compiled.h"
#include "export/export.h"
#include "kinshape/fit/wiring.h"
#include "kinshape/loop/simulation.h"
#include "kinshape/sdk/law_plugin.h"
#include "kinshape/support/csv.h"
#include "kinshape/support/text.h"

namespace kinshape::exporting {
namespace {

// The log's first line, as a literal of C.
std::string HeaderLiteral(const Machine& machine, std::size_t& length) {
  SystemInfo info = machine.system->info();
  info.coordinates = machine.MeasuredJoints();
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
    reach.push_back(
        fmt::format(" *   {}{}; travel {:.3g}, stop {:.3g} {}",
                    design.balances ? "" : fmt::format("q[{}]  ", i),
                    CommentText(info.coordinates[i].name), design.travel[i],
                    design.stop[i], CommentText(info.coordinates[i].unit)));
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
  Vector creep = 0.05 * design.frequency * design.travel.cwiseMin(0.5);
  for (const int i : info.FreeJoints()) creep[i] = kInfinity;
  text.Set("creep", text.List(creep));
  text.Set("lower", text.List(ranges.col(0)));
  text.Set("upper", text.List(ranges.col(1)));
}

// The steps from one row of the log to the next.
double Stride(const fit::Excitation& design) {
  constexpr double kRowPeriod = 0.004;
  return std::ceil(kRowPeriod / design.period - 1e-9);
}

// A number takes about ten bytes, and a byte ten bits. A 16 MHz AVR makes each
// of the higher rates exactly.
int BaudFor(const fit::Excitation& design) {
  const double bits =
      110.0 * static_cast<double>(1 + design.rest.size() + design.bias.size());
  for (const int baud : {115'200, 250'000, 500'000, 1'000'000}) {
    if (bits <= baud * Stride(design) * design.period) return baud;
  }
  return 2'000'000;
}

CText ExcitationText(const Experiment& experiment,
                     const fit::Excitation& design, const Naming& naming) {
  constexpr std::size_t kNumberLength = 18;
  const SystemInfo& info = experiment.info();
  CText text(naming.single);
  SetNames(experiment, naming, text);
  SetLimits(experiment, design, text);
  std::size_t header_length = 0;
  text.Set("header", HeaderLiteral(experiment.model, header_length));
  const auto whole = [&](const char* key, double number) {
    text.Set(key, std::to_string(std::llround(number)));
  };
  text.Set("line",
           std::to_string(std::max(
               header_length,
               kNumberLength * (1 + info.joints() + info.input_count()) + 1)));
  whole("stride", Stride(design));
  whole("baud", BaudFor(design));
  text.Enable("balances", design.balances);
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

// `controller` has the header and the source of a balancer's controller.
ExportedExcitation TryExcitation(const Experiment& experiment,
                                 const Naming& naming,
                                 const fit::Excitation& design,
                                 const std::vector<SourceFile>& controller) {
  ExportedExcitation made{design};
  made.baud = BaudFor(design);
  CText text = ExcitationText(experiment, design, naming);
  if (design.balances) text.Set("controller", controller[1].text);
  made.files = {{naming.name + ".h", text.Fill("excitation_header.in")},
                {naming.name + ".c", text.Fill("excitation_source.in")}};
  if (design.balances) made.files.push_back(controller[0]);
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
                       experiment.model.Measured(call.q).data(),
                       call.u.data()) == kStopped;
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

Document AskForExcitation(const Experiment& loaded) {
  Document document = loaded.document;
  for (const char* key : {"controller.schedule", "controller.path"})
    document.Erase(key);
  document.Set("sensors.velocity", Node::Text("estimated"));
  if (!loaded.request.rig.stands_by())
    document.Set("controller.standby", Node::Text("true"));
  return document;
}

ExportedExcitation ExportExcitation(const Experiment& experiment,
                                    const Naming& naming) {
  fit::Excitation design(experiment);
  std::vector<SourceFile> controller;
  if (design.balances) {
    const Export made = ExportController(
        experiment, {naming.name + "_controller", naming.single});
    if (!made.verification.failure.empty())
      throw std::runtime_error(
          "nothing was written, since the controller's C failed its "
          "verification: " +
          made.verification.failure);
    controller = made.sources.files;
  }
  // A run warns of what it should not have met, such as a slack cable or a
  // contact.
  for (int attempt = 0;; ++attempt) {
    ExportedExcitation made =
        TryExcitation(experiment, naming, design, controller);
    if (made.run.warnings.empty() || attempt == 5) return made;
    design.highest_level = 0.6 * std::min(design.highest_level, 1.5);
  }
}

}  // namespace kinshape::exporting
