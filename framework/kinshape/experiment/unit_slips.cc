#include "kinshape/experiment/unit_slips.h"

#include <cmath>

#include <fmt/format.h>

#include "kinshape/model/natural_scale.h"
#include "kinshape/model/turns.h"

namespace kinshape {
namespace {

class SlipFinder {
 public:
  SlipFinder(const Scenario& scenario, const System& system)
      : scenario_(scenario),
        system_(system),
        joints_(system.info().coordinates) {}

  // Radians beyond a turn are seldom whole numbers, and degrees usually are. A
  // start may be many turns away, unless the joint is a pendulum.
  void Angles(const std::string& key, const Vector& q, bool start) {
    for (int i = 0; i < q.size(); ++i) {
      if (!joints_[i].is_hinge() || std::abs(q[i]) < 10 ||
          2 * q[i] != std::round(2 * q[i]) ||
          (start && !IsPendulum(system_, scenario_.target, i)))
        continue;
      Add(key, fmt::format("{} has {:g} rad for '{}'. Were degrees meant? Then "
                           "write {:g} * pi / 180",
                           key, q[i], joints_[i].name, q[i]));
    }
  }

  void Sensors() {
    const Effects& effects = scenario_.effects;
    for (int i = 0; i < std::ssize(joints_); ++i) {
      const double step = effects.position_resolution[i];
      if (step < 1) continue;
      Add("sensors.position_resolution",
          fmt::format(
              "sensors.position_resolution is the size of one count, and for "
              "'{}' it is {:g} {}. {}",
              joints_[i].name, step, joints_[i].is_hinge() ? "rad" : "m",
              fmt::format(
                  fmt::runtime(
                      !joints_[i].is_hinge()
                          ? "Were counts in a metre meant? Then write 1 / {0:g}"
                      : step <= 32 ? "Were bits or degrees meant? Then write 2 "
                                     "* pi / 2^{0:g} or {0:g} * pi / 180"
                                   : "Were counts in a turn meant? Then write "
                                     "2 * pi / {0:g}"),
                  step)));
      break;
    }
  }

  // No loop that is a natural time late holds a machine, but a slow machine may
  // well take seconds.
  void Time(const std::string& key, double seconds) {
    if (seconds < 1 ||
        seconds * NaturalScale(system_.info(), {system_, scenario_.target})
                      .frequency <
            1)
      return;
    Add(key, fmt::format(
                 "{} is {:g} s, which is very long for this machine. Were "
                 "milliseconds meant? Then write {:g}{}",
                 key, seconds, seconds / 1000,
                 key.starts_with("simulation") && seconds >= 20
                     ? fmt::format(", or 1 / {:g} for a rate in hertz", seconds)
                     : ""));
  }

  const std::vector<Finding>& slips() const { return slips_; }

 private:
  void Add(const std::string& key, const std::string& message) {
    slips_.push_back(
        {"units", Verdict::kWarn, Evidence::kComputed, kNaN, message, key});
  }

  const Scenario& scenario_;
  const System& system_;
  const std::vector<Coordinate>& joints_;
  std::vector<Finding> slips_;
};

}  // namespace

std::vector<Finding> FindUnitSlips(const Scenario& scenario,
                                   const System& system) {
  SlipFinder finder(scenario, system);
  finder.Angles("controller.target", scenario.target, false);
  for (std::size_t i = 0; i < scenario.schedule.size(); ++i)
    finder.Angles(fmt::format("controller.schedule.{}.target", i),
                  scenario.schedule[i].target, false);
  if (scenario.initial_q != scenario.target)
    finder.Angles("initial.q", scenario.initial_q, true);
  finder.Sensors();
  finder.Time("simulation.timestep", scenario.simulation.timestep);
  finder.Time("simulation.control_period", scenario.simulation.control_period);
  finder.Time("actuators.delay", scenario.effects.delay);
  finder.Time("actuators.lag", scenario.effects.lag);
  return finder.slips();
}

}  // namespace kinshape
