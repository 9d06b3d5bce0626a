// Uses the supported names that are new in 0.3.0. It reads the scenarios of the
// release's results, whose gains are all given, so no check depends on the
// automatic design.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <iostream>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/sdk/error.h"
#include "kinshape/sdk/expression.h"
#include "kinshape/sdk/model.h"
#include "kinshape/sdk/plugin.h"
#include "kinshape/sdk/scene.h"
#include "kinshape/sdk/solver.h"
#include "kinshape/sdk/system.h"
#include "kinshape/sdk/types.h"
#include "kinshape/shaping/curves.h"
#include "kinshape/shaping/law.h"
#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/shaping/mechanics.h"
#include "kinshape/simulation/experiment.h"
#include "kinshape/simulation/simulation.h"

namespace ks = kinshape;

namespace {

void Require(bool condition, const char* what, int line) {
  if (!condition)
    throw std::runtime_error("line " + std::to_string(line) + ": " + what);
}
#define REQUIRE(condition) \
  Require(static_cast<bool>(condition), #condition, __LINE__)

bool Near(double left, double right, double tolerance = 1e-9) {
  return std::abs(left - right) <= tolerance;
}

ks::Vector Pair(double first, double second) {
  ks::Vector pair(2);
  pair << first, second;
  return pair;
}

class Results {
 public:
  explicit Results(std::filesystem::path folder) : folder_(std::move(folder)) {}

  std::filesystem::path File(const std::string& run) const {
    return folder_ / run / "scenario.yaml";
  }
  ks::Experiment Prepare(const std::string& run,
                         const std::vector<std::string>& changes = {}) {
    ks::Document document = ks::Document::Load(File(run));
    for (const std::string& change : changes) document.Override(change);
    ks::Experiment experiment = workbench.Prepare(document);
    experiment.RequireValid();
    return experiment;
  }
  ks::Scenario Read(const std::string& run) {
    const ks::Experiment loaded = workbench.Load(ks::Document::Load(File(run)));
    REQUIRE(loaded.laws.empty());
    return loaded.request;
  }

  ks::Registry plugins;
  ks::Workbench workbench{plugins};

 private:
  std::filesystem::path folder_;
};

void ReadMachines(Results& results) {
  const ks::SystemChoice motor = results.Read("dc_motor").system;
  REQUIRE(motor.gains_given && motor.drives.at(0).input == "volts");
  REQUIRE(motor.drives[0].type == "dc");
  REQUIRE(motor.drives[0].numbers.at("resistance") == 8);

  const ks::SystemChoice cube = results.Read("edge").system;
  const ks::BaseChoice edge = cube.request.base.value();
  REQUIRE(cube.speed_only.at(0) == "wheel" && edge.kind.empty());
  REQUIRE(edge.point.value()[2] == -0.1 && edge.axis.value()[1] == 1);
  const ks::BaseChoice wheels =
      results.Read("two_wheeler").system.request.base.value();
  REQUIRE(wheels.kind == "rolling" && wheels.wheel_radius == 0.04);
  REQUIRE(wheels.has_gains);

  // A plugin that reads a scene passes these four on.
  const ks::SystemRequest request = results.Read("locked").system.request;
  ks::SceneSource source;
  source.locked = request.locked;
  source.changes = results.Read("changed").system.request.changes;
  source.compiled = request.compiled;
  source.base = request.base;
  const ks::JointLock& lock = source.locked.at(0);
  REQUIRE(lock.name == "upper" && lock.position == 0.0);
  const ks::SceneEdit mass{"bodies", "load", "mass", {1}};
  REQUIRE(std::ranges::any_of(source.changes, [&](const ks::SceneEdit& edit) {
    return edit.SetsTheSame(mass) && edit.values.at(0) == 3.5;
  }));

  const ks::Scenario typed = results.Read("definitions");
  const ks::Definition& height = typed.definitions.at(0);
  REQUIRE(height.name == "height" && height.text == "l * cos(pole)");
  const ks::Expression formula{"2 * height", "solver.vd", {height}};
  REQUIRE(formula.definitions.size() == 1);
  const ks::StateBox& box = typed.region.value();
  REQUIRE(box.q == Pair(2, 1) && box.v == Pair(4, 4));
  REQUIRE(typed.effects.plant_constants.at("m") == 0.12);
}

void ReadControllers(Results& results) {
  const ks::Scenario move = results.Read("move");
  const ks::TargetChange& first = move.schedule.at(0);
  REQUIRE(first.duration == 2.5 && move.PlansMotions());
  REQUIRE(!results.Read("steps").PlansMotions());

  const ks::PathChoice table = results.Read("path_table").path.value();
  REQUIRE(table.joints == std::vector({0, 1}) && table.formulas.empty());
  REQUIRE(table.file.ends_with("route.csv") && table.names.at(0) == "bridge");
  REQUIRE(table.times.size() == 4 && table.positions.at(3) == 0.05);
  REQUIRE(results.Read("path_formula").path.value().formulas.size() == 2);

  const ks::Scenario fallback = results.Read("fallback");
  REQUIRE(fallback.law == ks::LawKind::kLqr);
  REQUIRE(fallback.fallback_from == "shaping");
  REQUIRE(results.Read("locked").discrete == true);
  REQUIRE(results.Read("replan").swing_up.value().replan);
  REQUIRE(results.Read("rounded").solver.rounding.value() > 0);
  const ks::TypedDesign design = results.Read("mc").solver.typed.value();
  REQUIRE(design.controlled && design.key() == "mc");
  REQUIRE(results.Read("watchdog").fit.Find("excitation") != nullptr);

  const ks::Scenario steps = results.Read("steps");
  const ks::Scenario merged = steps.With(results.Read("locked"));
  const ks::DesignParameters& numbers = steps.numbers;
  REQUIRE(numbers.complete() && merged.law == ks::LawKind::kLqr);
  REQUIRE(merged.initial_q == steps.initial_q);
}

void ReadFlaws(Results& results) {
  const ks::Experiment experiment = results.Prepare("dc_motor");
  const ks::RigChoice& rig = experiment.scenario.rig;
  REQUIRE(rig.watchdog && rig.dead_zone.value()[0] == 0.2);
  const ks::Stepping& stepping = experiment.scenario.simulation;
  REQUIRE(stepping.jitter == 0.001 && stepping.settling_band.value()[0] == 0.2);

  ks::Effects effects = experiment.scenario.effects;
  REQUIRE(effects.seams[0] == 0 && effects.has_drives);
  REQUIRE(effects.has_gain() && effects.gain[0] == 0.95);
  REQUIRE(effects.has_dead_zone() && effects.dead_zone[0] == 0.2);
  REQUIRE(effects.misreads() && effects.position_gain[1] == 1.02);
  REQUIRE(effects.position_offset[0] == 0.01);
  REQUIRE(effects.plant_differs() && !effects.plant_changes.empty());
  effects.MendWiring();
  REQUIRE(!effects.misreads());
  REQUIRE(results.Read("changed").effects.plant_scene.ends_with("crane.xml"));

  const ks::Limits& limits = experiment.limits;
  REQUIRE(Near(limits.OfCommands().at(0).upper, 4.2) && limits.speeds.empty());
  REQUIRE(limits.commands.size() == 1 && !limits.drives.empty());
  const ks::Vector rest = Pair(0, 0);
  const ks::Vector effort = ks::Vector::Constant(1, 100);
  REQUIRE(limits.WithinDrives(*experiment.model.system, rest, rest, effort)[0] <
          5);

  const ks::Drive drive = experiment.info().inputs.at(0).drive.value();
  REQUIRE(drive.joint == 0 && drive.per_position == 0 && drive.offset == 0);
  REQUIRE(!drive.integrates && drive.effort.bounded());
  REQUIRE(Near(drive.Feedback(rest, Pair(2, 5)), 2 * drive.per_speed));
  ks::Drive wheel;
  wheel.other_joint = 1;
  wheel.other_share = 0.5;
  REQUIRE(wheel.PartOf(Pair(1, 4)) == 3 && !wheel.setpoint.bounded());
}

// It has no free joint, and fewer joints than a model could have before.
struct Lever {
  static constexpr int kJoints = 1;

  void Describe(ks::Description& d) {
    d.DrivenJoint({"angle", "rad"});
    d.AddInput({"torque", "N m"});
  }
  template <class T>
  ks::Mat<T, 1> Inertia(const ks::Vec<T, 1>& /*q*/) const {
    return ks::Mat<T, 1>::Constant(T(2));
  }
  template <class T>
  T Potential(const ks::Vec<T, 1>& q) const {
    return 3 * cos(q[0]);
  }
  ks::Mat<double, 1, 1> InputMatrix(const ks::Vec<double, 1>& /*q*/) const {
    return ks::Mat<double, 1, 1>::Ones();
  }
};

void Linearize(Results& results) {
  const ks::ModelSystem<Lever> lever;
  const ks::Linearization driven(lever, ks::Vector::Zero(1));
  REQUIRE(driven.k == -1 && Near(driven.a(1, 0), 1.5));

  const ks::Experiment crane = results.Prepare("changed");
  const ks::SystemInfo& info = crane.info();
  REQUIRE(info.input_count() == 2 && info.free_count() == 2);
  REQUIRE(info.IsFree(3) && info.more_unactuated == std::vector({3}));
  const ks::Linearization model(*crane.model.system, crane.scenario.target);
  REQUIRE(model.free_joints == info.FreeJoints());
  REQUIRE(model.driven_joints == info.DrivenJoints());
  REQUIRE(ks::Times(model.annihilators.transpose(), model.input_matrix).norm() <
          1e-9);
  REQUIRE(ks::Terms(info).input_matrix.cols() == 2);
  REQUIRE(ks::ShapedPoint(info).z.size() == 2);
  REQUIRE(ks::Terms(4, 1).input_matrix.cols() == 1);
  REQUIRE(ks::ShapedPoint(4, 1).z.size() == ks::CurvePoint(4, 1).z.size());
  REQUIRE(!crane.shaping_law()->own_solution().method().empty());

  const ks::Weights weights{std::vector(8, 1.0), {1, 1}};
  const auto held = ks::RequireLqr(model, weights, 0.05);
  REQUIRE(held.gain == ks::SolveLqr(model, weights, 0.05).value().gain);
  REQUIRE(held.gain != ks::RequireLqr(model, weights).gain);
  const auto lqr = ks::MakeLqrLaw(crane.model.system, model, held);
  REQUIRE(lqr->design_period() == 0.05 && lqr->correction() == nullptr);

  const ks::Experiment cube = results.Prepare("edge");
  REQUIRE(cube.info().coordinates.at(1).speed_only);
  const ks::Linearization spun(*cube.model.system, cube.scenario.target);
  const ks::Matrix ones = ks::Matrix::Ones(2, 2);
  REQUIRE(spun.speed_only == std::vector({1}));
  REQUIRE(spun.Decoupled(ones, 3).sum() == 4 && spun.Pinned(ones)(1, 1) > 0);
  REQUIRE(spun.DecoupledKp(ks::Matrix::Ones(1, 1))(0, 0) == 0);
}

void CheckDesign(Results& results) {
  const ks::Experiment cart = results.Prepare("definitions");
  const ks::Problem& problem = cart.shaping_law()->problem();
  ks::CharacteristicField field;
  REQUIRE(ks::MakeArrowFlow(problem, false)->Evaluate(Pair(0, 0.1), field));
  REQUIRE(field.x.size() == 2 && field.load != 0);

  const std::vector<ks::Finding> findings = ks::FullCheck(cart);
  for (const char* name : {"delay_margin", "region_volume"}) {
    const auto found = std::ranges::find(findings, name, &ks::Finding::name);
    REQUIRE(found != findings.end() && found->figure > 0);
  }
  ks::Finding finding;
  finding.Warn("it sways", "stiffen it");
  REQUIRE(finding.verdict == ks::Verdict::kWarn &&
          finding.cause() == "it sways");
  finding.Fail("it falls", "catch it");
  REQUIRE(finding.verdict == ks::Verdict::kFail &&
          finding.advice == "catch it");

  REQUIRE(cart.Alerts().size() <= cart.warnings.size());
  REQUIRE(cart.TurnsAt(Pair(0, 0.1)).isZero());
  ks::Document document = cart.document;
  document.Erase("controller.target");
  const ks::Vector home = Pair(0.5, 0);
  REQUIRE(
      ks::ReadScenario(document, results.plugins, cart.info(), home).target ==
      home);
}

// The machine is taken to follow its reference exactly.
void MoveTarget(Results& results) {
  const ks::Experiment cart = results.Prepare(
      "steps", {"controller.schedule=[]", "simulation.control_period=0.01"});
  const auto controller = cart.laws.at(0)->MakeController();
  const ks::Vector goal = Pair(0.5, 0);
  REQUIRE(!controller->reference() && controller->fault().empty());
  REQUIRE(!controller->SetTarget(Pair(0, 0.5)).empty());
  REQUIRE(controller->SetTarget(goal).empty());
  ks::Control control;
  ks::Reference reference = controller->reference().value();
  for (int step = 0; step < 3000; ++step) {
    REQUIRE(controller->Evaluate(reference.q, Pair(0, 0), control));
    reference = controller->reference().value();
    REQUIRE(step > 5 || (reference.moving && reference.q[0] < 0.1));
  }
  REQUIRE(reference.goal == goal && (reference.q - goal).norm() < 1e-3);
  controller->Resume();
  REQUIRE(controller->reference().value().goal == goal);
  controller->Reset();
  REQUIRE(!controller->reference());

  const auto planned = ks::LoadLaw(results.File("move"));
  REQUIRE(planned->schedule() != nullptr);
  REQUIRE(cart.laws[0]->schedule() == nullptr);

  ks::RunSetup setup = cart.SetUpRun(cart.plant, cart.limits);
  setup.steerable = true;
  setup.stepping.duration = 20;
  REQUIRE(setup.sampled());
  ks::Simulation simulation(setup);
  REQUIRE(simulation.SetTarget(goal).empty());
  simulation.Finish();
  const ks::Sample& last = simulation.sample();
  REQUIRE((last.q - goal).norm() < 0.01 && last.effort == last.u);
}

// A schedule that is put together by hand gives the scenario's own run.
void ScheduleLaws(Results& results) {
  const ks::Experiment steps = results.Prepare("steps");
  const ks::RunSetup given = steps;
  REQUIRE(!given.sampled() && given.schedule.size() == 2);
  REQUIRE(given.schedule[1].time == 1.7);
  REQUIRE(given.schedule[1].law->target() == Pair(-0.1, 0));

  ks::RunSetup own;
  own.system_name = "cart";
  own.plant = steps.plant;
  own.limits = steps.limits;
  own.law = steps.laws.at(0);
  own.schedule = {{0.5, steps.laws.at(1)}, {1.7, steps.laws.at(2)}};
  own.initial_q = given.initial_q;
  own.initial_v = given.initial_v;
  own.stepping = given.stepping;
  own.effects = given.effects;
  own.warnings = {"it is made by hand"};
  own.tracks_energy = true;
  ks::Simulation first(given);
  ks::Simulation second(own);
  first.Finish();
  second.Finish();
  REQUIRE((first.sample().q - second.sample().q).norm() < 1e-9);
  REQUIRE(second.sample().target == Pair(-0.1, 0));
  REQUIRE(second.summary().warnings.at(0) == "it is made by hand");
}

ks::Summary Run(const ks::Experiment& experiment) {
  ks::Simulation simulation(experiment);
  simulation.Finish();
  return simulation.summary();
}

void ReadMetrics(Results& results) {
  const ks::Summary path = Run(results.Prepare("path_formula"));
  const ks::Metric& error = path.metric("tracking_error");
  REQUIRE(error.applies && !error.per_input && error.values.at(0) < 0.2);
  REQUIRE(std::ranges::count(ks::MetricNames(false, true), error.name) == 1);
  REQUIRE(std::ranges::count(ks::MetricNames(), error.name) == 0);
  REQUIRE(path.settling_band.size() == 3);
  REQUIRE(
      !Run(results.Prepare("locked")).metric("max_unmatched_force").applies);
}

void RunOwnController(Results& results) {
  int calls = 0;
  results.workbench.SetOwnController(
      {"idle",
       [&](double /*time*/, const ks::Vector& /*q*/, const ks::Vector& /*v*/) {
         ++calls;
         return ks::Vector(ks::Vector::Zero(1));
       }});
  const ks::Experiment idle = results.Prepare("locked");
  REQUIRE(idle.own_controller == "idle");
  REQUIRE(Run(idle).metric("peak_input").values.at(0) == 0 && calls >= 50);
}

// The run's motor is reversed, so a second controller that reads the same
// encoders must stop too.
void TripWatchdog(Results& results) {
  const ks::Experiment rig = results.Prepare("watchdog");
  ks::Simulation simulation(rig);
  const auto controller = rig.laws.at(0)->MakeController();
  ks::Control control;
  int step = 0;
  do {
    if (step++ % 2 == 0)
      REQUIRE(controller->Evaluate(simulation.sample().q, Pair(0, 0), control));
  } while (simulation.Step());
  REQUIRE(simulation.status() == ks::Status::kStopped);
  REQUIRE(controller->Evaluate(simulation.sample().q, Pair(0, 0), control));
  REQUIRE(!controller->fault().empty() && control.u.isZero());
  controller->Reset();
  REQUIRE(controller->fault().empty());
}

void SearchInParallel(Results& results) {
  std::int64_t reports = 0;
  ks::ParallelOptions options;
  options.jobs = 2;
  options.progress = [&](std::int64_t done, std::int64_t total) {
    if (done <= total) ++reports;
  };
  results.workbench.SetParallelOptions(options);
  REQUIRE(results.workbench.parallel_options().jobs == 2);
  const ks::Experiment rig =
      results.Prepare("watchdog", {"controller.swing_up=true"});
  REQUIRE(!rig.scenario.swing_up.value().plans.empty() && reports > 0);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw ks::InputError("usage: live_loop RESULTS");
  for (const auto use : {ReadMachines, ReadControllers, ReadFlaws, Linearize,
                         CheckDesign, MoveTarget, ScheduleLaws, ReadMetrics,
                         RunOwnController, TripWatchdog, SearchInParallel}) {
    Results results(argv[1]);
    use(results);
  }
  std::cout << "all names work\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
