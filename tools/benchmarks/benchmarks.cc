// The cost of the controller beside MuJoCo's. measure.py takes the ratios.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "kinshape/experiment/experiment.h"
#include "kinshape/host/locations.h"
#include "kinshape/loop/simulation.h"
#include "kinshape/plant/mujoco_api.h"
#include "kinshape/support/files.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

// A scenario, prepared when it is first needed.
class Subject {
 public:
  explicit Subject(Document document) : document_(std::move(document)) {}

  Experiment Prepare() const {
    static const Registry kRegistry;
    Experiment experiment = Workbench(kRegistry).Prepare(document_);
    experiment.RequireValid();
    return experiment;
  }

  const Experiment& experiment() {
    if (!experiment_) experiment_ = Prepare();
    return *experiment_;
  }

  // The states of its own run, so that the law is timed where it is used.
  const std::vector<Sample>& states() {
    if (states_.empty()) {
      for (Simulation simulation(experiment()); simulation.Step();) {
        if (simulation.sample().log_instant)
          states_.push_back(simulation.sample());
      }
    }
    return states_;
  }

 private:
  Document document_;
  std::optional<Experiment> experiment_;
  std::vector<Sample> states_;
};

template <mjtIntegrator Integrator>
void BareStep(benchmark::State& timer, Subject& subject) {
  const Experiment& experiment = subject.experiment();
  const ModelPointer model(
      mj_copyModel(nullptr, experiment.plant.scene->model()), mj_deleteModel);
  model->opt.integrator = Integrator;
  model->opt.timestep = experiment.scenario.simulation.timestep;
  const DataPointer data = MakeData(model.get());
  for (int step = 0; timer.KeepRunning(); ++step) {
    if (step % 500 == 0) {  // With no controller it would fall for ever.
      std::copy_n(experiment.scenario.initial_q.data(), model->nq, data->qpos);
      std::fill_n(data->qvel, model->nv, 0);
    }
    mj_step(model.get(), data.get());
  }
}

// Whole runs, so that the start of each is paid for too.
void ClosedLoopStep(benchmark::State& timer, Subject& subject) {
  const Stepping& stepping = subject.experiment().scenario.simulation;
  while (timer.KeepRunningBatch(stepping.Steps(stepping.duration)))
    Simulation(subject.experiment()).Finish();
}

void ControlLaw(benchmark::State& timer, Subject& subject) {
  const auto controller = subject.experiment().laws[0]->MakeController();
  const std::vector<Sample>& states = subject.states();
  Control control;
  while (timer.KeepRunningBatch(std::ssize(states))) {
    for (const Sample& state : states)
      benchmark::DoNotOptimize(controller->Evaluate(state.q, state.v, control));
  }
}

double Microseconds(Controller& controller, const Sample& state) {
  using Clock = std::chrono::steady_clock;
  Control control;
  const Clock::time_point start = Clock::now();
  benchmark::DoNotOptimize(controller.Evaluate(state.q, state.v, control));
  return std::chrono::duration<double, std::micro>(Clock::now() - start)
      .count();
}

double TailOverMean(std::vector<double> times) {
  std::sort(times.begin(), times.end());
  return times[times.size() * 999 / 1000] * static_cast<double>(times.size()) /
         std::accumulate(times.begin(), times.end(), 0.0);
}

// Each call is timed alone, so the figures include one reading of the clock.
// The least time at each state is free of the operating system's interrupts.
void ControlTail(benchmark::State& timer, Subject& subject) {
  constexpr int kPasses = 20;
  const auto controller = subject.experiment().laws[0]->MakeController();
  const std::vector<Sample>& states = subject.states();
  std::vector<double> all;
  std::vector<double> least(states.size(), kInfinity);
  while (timer.KeepRunningBatch(kPasses * std::ssize(states))) {
    for (std::size_t call = 0; call < kPasses * states.size(); ++call) {
      const std::size_t i = call % states.size();
      all.push_back(Microseconds(*controller, states[i]));
      least[i] = std::min(least[i], all.back());
    }
  }
  timer.counters["all_calls"] = TailOverMean(all);
  timer.counters["by_state"] = TailOverMean(least);
}

// The states lie at random, from a tenth of a radian or a metre to a hundred
// from the target, so most are outside the tables and many outside the domain.
void WorstCall(benchmark::State& timer, Subject& subject) {
  constexpr int kPasses = 3;
  constexpr int kStates = 5000;
  const Law& law = *subject.experiment().laws[0];
  const auto controller = law.MakeController();
  double longest = 0;
  while (timer.KeepRunning()) {
    Random random(1);
    Sample state;
    for (int i = 0; i < kStates; ++i) {
      state.q = state.v = law.target();
      const double reach = std::pow(10, random.Uniform(-1, 2));
      for (double& q : state.q) q += random.Uniform(-reach, reach);
      for (double& v : state.v) v = random.Uniform(-reach, reach);
      double least = kInfinity;
      for (int pass = 0; pass < kPasses; ++pass)
        least = std::min(least, Microseconds(*controller, state));
      longest = std::max(longest, least);
    }
  }
  timer.counters["longest_us"] = longest;
}

// A run repeats exactly, so each call's least time over the passes is free of
// interrupts.
void LongestCall(benchmark::State& timer, Subject& subject) {
  constexpr int kPasses = 5;
  constexpr int kStarts = 40;
  Experiment run = subject.experiment();
  run.scenario.simulation.log_period = run.scenario.simulation.control_period;
  run.scenario.simulation.duration = 2;
  Random random(1);
  std::vector<std::vector<Sample>> runs(kStarts);
  for (std::vector<Sample>& states : runs) {
    for (double& q : run.scenario.initial_q) q = random.Uniform(-3.14, 3.14);
    for (double& v : run.scenario.initial_v) v = random.Uniform(-15, 15);
    Simulation simulation(run);
    do {
      states.push_back(simulation.sample());
    } while (simulation.Step());
  }
  const auto controller = run.laws[0]->MakeController();
  double longest = 0;
  while (timer.KeepRunning()) {
    for (const std::vector<Sample>& states : runs) {
      std::vector<double> least(states.size(), kInfinity);
      for (int pass = 0; pass < kPasses; ++pass) {
        controller->Reset();
        for (std::size_t i = 0; i < states.size(); ++i)
          least[i] = std::min(least[i], Microseconds(*controller, states[i]));
      }
      longest = std::max(longest, std::ranges::max(least));
    }
  }
  timer.counters["longest_us"] = longest;
}

// From the scenario's text to a checked law, the scene's compilation included.
void DesignTime(benchmark::State& timer, Subject& subject) {
  while (timer.KeepRunning()) benchmark::DoNotOptimize(subject.Prepare());
}

// This includes the sampling that finds where the level should be.
void ProofTime(benchmark::State& timer, Subject& subject) {
  const Experiment& experiment = subject.experiment();
  while (timer.KeepRunning()) {
    if (SafeBasin(experiment).evidence != Evidence::kProved)
      timer.SkipWithError("the level is not proved");
  }
}

// A hanging chain of rods. From three joints on, M depends on driven joints.
Document Chain(int joints, int free, const std::filesystem::path& folder) {
  std::string bodies;
  std::string motors;
  std::string start = "0.05";
  for (int i = joints; i > 0; --i) {
    bodies = fmt::format(
        R"(<body pos="0 0 -0.4"><joint name="j{}" axis="0 1 0" armature="0.05"/><geom type="capsule" size="0.02" )"
        R"(fromto="0 0 0 0 0 -0.4" contype="0" conaffinity="0"/>{}</body>)",
        i, bodies);
    if (i == free) continue;
    motors = fmt::format(R"(<motor joint="j{}"/>{})", i, motors);
    start += ", 0.05";
  }
  const std::filesystem::path file =
      folder / fmt::format("chain{}_{}.xml", joints, free);
  WriteAtomically(
      file,
      fmt::format(
          "<mujoco><worldbody>{}</worldbody><actuator>{}</actuator></mujoco>",
          bodies, motors));
  return Document::Parse(
      fmt::format("{{system: {{plugin: scene}}, scene: {}, initial: {{q: "
                  "[{}]}}, simulation: {{duration: 1}}}}",
                  file.filename().string(), start),
      folder / "chain.yaml");
}

using Measure = void (*)(benchmark::State&, Subject&);

void Register(const std::string& name, Document document,
              std::initializer_list<std::pair<const char*, Measure>> measures) {
  const auto subject = std::make_shared<Subject>(std::move(document));
  for (const auto& [what, measure] : measures) {
    auto* registered = benchmark::RegisterBenchmark(
        fmt::format("{}/{}", what, name).c_str(),
        [subject, measure = measure](benchmark::State& timer) {
          measure(timer, *subject);
        });
    if (measure == DesignTime || measure == WorstCall)
      registered->Repetitions(2);
  }
}

}  // namespace
}  // namespace kinshape

int main(int argc, char** argv) {
  using namespace kinshape;  // NOLINT(google-build-using-namespace)
  const auto shipped = [](const std::string& file) {
    return Document::Load(DataFolder() / "scenes" / file);
  };
  for (const std::string file :
       {"pendubot/paper", "vtol/paper", "spidercrane/paper",
        "cartpole/automatic", "acrobot/automatic"}) {
    Register(file.substr(0, file.find('/')), shipped(file + ".yaml"),
             {{"euler", BareStep<mjINT_EULER>},
              {"rk4", BareStep<mjINT_RK4>},
              {"closed_loop", ClosedLoopStep},
              {"control", ControlLaw},
              {"tail", ControlTail},
              {"worst", WorstCall},
              {"design", DesignTime}});
  }
  for (const std::string machine :
       {"furuta", "cube", "two_wheeler", "gantry", "puck", "quadrotor"})
    Register(machine, shipped(machine + "/automatic.yaml"),
             {{"worst", WorstCall}, {"design", DesignTime}});
  for (const std::string machine : {"pendubot", "acrobot"})
    Register(machine, shipped(machine + "/dfki_contest.yaml"),
             {{"replanning", LongestCall}});
  for (const std::string file :
       {"cartpole/safe_region", "cartpole/safe_on_rail", "pendubot/paper",
        "pendubot/dfki", "acrobot/automatic", "cartpole/automatic",
        "furuta/automatic", "vtol/paper"})
    Register(file, shipped(file + ".yaml"), {{"proof", ProofTime}});
  const ScratchFolder folder;
  for (const auto& [joints, free] :
       {std::pair{3, 1}, {3, 2}, {3, 3}, {4, 4}, {6, 6}, {8, 8}}) {
    const std::string name = fmt::format("chain{}_{}", joints, free);
    Document chain = Chain(joints, free, folder.path());
    chain.Set("controller.law", Node::Text("shaping"));
    Register(name, chain,
             {{"euler", BareStep<mjINT_EULER>},
              {"control", ControlLaw},
              {"worst", WorstCall},
              {"design", DesignTime}});
    chain.Set("solver.tabulate", Node::Text("false"));
    Register(name, chain, {{"untabulated", ControlLaw}});
  }
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
