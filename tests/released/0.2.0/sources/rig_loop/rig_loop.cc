// Uses the names that the two embedding headers of 0.2.0 brought with them.
#include <cmath>
#include <iostream>
#include <stdexcept>

#include "kinshape/simulation/simulation.h"

namespace ks = kinshape;

namespace {

void Require(bool condition, const char* what) {
  if (!condition) throw std::runtime_error(what);
}

void ReadDesign(const ks::Experiment& experiment, const ks::Registry& plugins) {
  const ks::Design& design = experiment;
  const ks::Scenario& scenario = design.scenario;
  const ks::Numbers& numbers = scenario.numbers;
  const ks::RigChoice& rig = scenario.rig;
  const ks::SwingUpChoice& swing_up = scenario.swing_up.value();
  const ks::Plan& plan = swing_up.plans.at(0);
  Require(design.valid() && design.repertoires.size() == 1, "the design");
  Require(scenario.law == ks::LawKind::kShaping && numbers.complete(), "law");
  Require(rig.bandwidth > 0 && rig.friction->share == 0.9, "the rig");
  Require(plan.weights == swing_up.weights, "the weights");
  Require(std::abs(plan.motion.At(0).q[0]) > 3, "the plan");
  for (const ks::Finding& finding : ks::FullCheck(experiment))
    Require(finding.verdict != ks::Verdict::kFail, finding.name.c_str());

  const ks::Brief brief{plugins, experiment.model, experiment.limits, scenario};
  const ks::Linearization model = brief.With(scenario).AtTarget();
  Require(brief.crew.jobs == 1 && model.Controllable(), "the brief");
  const auto lqr = ks::MakeLqrLaw(experiment.model.system, model,
                                  ks::RequireLqr(model, *scenario.weights));
  Require(lqr->shaping() == nullptr && lqr->period() == 0, "the LQR");
  const ks::Scenario again =
      ks::ReadScenario(ks::WriteScenario(scenario), plugins, experiment.info());
  Require(again.numbers.kp == numbers.kp, "the scenario as written");
}

// Gives the states of a run to a controller of its own, which must then agree.
void FollowRun(ks::Experiment experiment) {
  experiment.scenario.effects.position_resolution.setZero();
  const ks::Law& law = *experiment.laws[0];
  const auto controller = law.MakeController();
  ks::Simulation simulation(experiment);
  ks::Control control;
  int step = 0;
  do {
    const ks::Sample& sample = simulation.sample();
    if (step++ % 2 != 0) continue;
    controller->Update(law.period(), sample.q, {});
    Require(controller->Peek(0, sample.q, {}, control), "an input");
    Require(step > 100 || (control.u - sample.u).norm() < 1e-6, "the input");
    Require(step > 100 || controller->mode() == ks::Mode::kSwinging, "mode");
  } while (simulation.Step());
  law.MakeController()->TakeOver(*controller);
  controller->Reset();

  const ks::Summary summary = simulation.summary();
  const ks::Figure& figure = summary.figure(ks::kSwingUpTime);
  Require(summary.figures.size() == ks::FigureNames(true).size(), "figures");
  std::cout << "up after " << figure.values[0] << ' ' << figure.unit << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  Require(argc == 2, "usage: rig_loop SCENARIO");
  const ks::Registry plugins;
  ks::Workbench workbench(plugins);
  workbench.SetCrew(ks::Crew{1});
  const ks::Experiment experiment =
      workbench.Prepare(ks::Document::Load(argv[1]));
  experiment.RequireValid();
  Require(workbench.crew().jobs == 1 && workbench.designs_made() == 1, "bench");
  ReadDesign(experiment, plugins);
  FollowRun(experiment);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
