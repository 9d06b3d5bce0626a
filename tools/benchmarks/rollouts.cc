// Times the lean loop on one of the paper's machines. It has the arguments, the
// input and the output of closed_forms.cc, so that it is measured as a peer is.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <iostream>
#include <limits>
#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"
#include "kinshape/host/locations.h"
#include "kinshape/model/ideal_loop.h"

namespace kinshape {
namespace {

void TimeRollouts(const std::string& machine, double tolerance, double period,
                  int instants) {
  const Registry registry;
  const Experiment experiment = Workbench(registry).Prepare(
      Document::Load(DataFolder() / "scenes" / machine / "paper.yaml"));
  const int n = experiment.info().joints();
  std::vector<Vector> starts;  // Each q is followed by its v.
  for (Vector start(n); std::cin >> start[0]; starts.push_back(start)) {
    for (int i = 1; i < n; ++i) std::cin >> start[i];
  }
  // The peers cannot end a run early, so these runs do not either.
  const RunRules rules{.unit = Vector::Ones(n),
                       .frequency = 1,
                       .band = Vector::Ones(n),
                       .duration = period * (instants - 1),
                       .tolerance = tolerance,
                       .converged_share = 0,
                       .energy_rise = kInfinity,
                       .most_steps = std::numeric_limits<int>::max()};
  const auto loop = MakeIdealLoop(*experiment.model.system, *experiment.laws[0],
                                  experiment.limits, rules);
  std::vector<double> states;
  std::chrono::duration<double> least = std::chrono::hours(1);
  for (int repeat = 0; repeat < 5; ++repeat) {
    states.clear();
    const auto began = std::chrono::steady_clock::now();
    for (std::size_t i = 0; i < starts.size(); i += 2) {
      int instant = 0;
      loop->Run(starts[i], starts[i + 1],
                [&](double /*time*/, const Vector& q, const Vector& v) {
                  states.insert(states.end(), q.begin(), q.end());
                  states.insert(states.end(), v.begin(), v.end());
                  return ++instant * period;
                });
    }
    least = std::min<std::chrono::duration<double>>(
        least, std::chrono::steady_clock::now() - began);
  }
  std::printf("%g\n", 2 * least.count() / static_cast<double>(starts.size()));
  for (const double entry : states) std::printf("%.17g\n", entry);
}

}  // namespace
}  // namespace kinshape

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv, argv + argc);
  kinshape::TimeRollouts(words.at(1), std::stod(words.at(2)),
                         std::stod(words.at(3)), std::stoi(words.at(4)));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s; see closed_forms.cc for the arguments\n",
               error.what());
  return 2;
}
