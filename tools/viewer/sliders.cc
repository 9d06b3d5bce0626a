#include "viewer/sliders.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "drawing/axis.h"
#include "kinshape/design/design.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/scenario/constants.h"
#include "kinshape/support/text.h"

namespace kinshape::viewer {
namespace {

// Sets one coordinate of a target, and restores the equilibrium by the least
// change of the others.
Vector MoveTarget(const System& system, Vector target, int moved,
                  double value) {
  const Linearization model(system, target);
  Matrix slopes = Times(model.annihilators.transpose(), model.stiffness);
  const double rounding = 1e-6 * slopes.norm();
  slopes.col(moved).setZero();
  slopes = (slopes.array().abs() > rounding).select(slopes, 0);
  target[moved] = value;
  if (slopes.isZero(0)) return target;
  const Matrix per_force = PseudoInverse(slopes);
  for (int iteration = 0; iteration < 200; ++iteration)
    target -= Times(per_force, UnbalancedForces(system, target))
                  .cwiseMax(-0.2)
                  .cwiseMin(0.2);
  return target;
}

// Gives the slider a logarithmic range, from value / factor to value * factor.
Slider LogRange(Slider slider, double factor) {
  const double lower = RoundToDigits(slider.value / factor, 2);
  const double upper = RoundToDigits(slider.value * factor, 2);
  slider.range = {std::min(lower, upper), std::max(lower, upper)};
  slider.logarithmic = true;
  return slider;
}

// Gives the slider a linear range, about value +- reach, within `limits`.
Slider LinearRange(Slider slider, double reach, const Interval& limits = {}) {
  const double step = RoundStep(reach / 10);
  slider.range = {
      std::max(limits.lower, step * std::round((slider.value - reach) / step)),
      std::min(limits.upper, step * std::round((slider.value + reach) / step))};
  return slider;
}

// Scales a row and its column, so that the matrix stays positive.
void SetDiagonal(Matrix& gain, int i, double value) {
  const double factor = std::sqrt(value / gain(i, i));
  gain.row(i) *= factor;
  gain.col(i) *= factor;
}

// These units hold where Md has the units of an inertia.
std::string KpUnit(const Coordinate& joint) {
  return joint.unit.empty() ? "" : "J/" + joint.unit + "²";
}

std::string KvUnit(const Input& input) {
  if (input.unit == "N") return "N s/m";
  return input.unit == "N m" ? "N m s/rad" : "";
}

class SettingList {
 public:
  SettingList(const Experiment& experiment, const Workbench& workbench)
      : experiment_(experiment),
        info_(experiment.info()),
        loaded_(experiment.scenario),
        workbench_(workbench),
        scale_(NaturalScale(info_, Linearization(*experiment.model.system,
                                                 loaded_.target))
                   .position) {}

  std::vector<Setting> All() && {
    AddTarget();
    if (const ShapingLaw* law = experiment_.shaping_law()) {
      AddGains();
      if (law->answer().takes_numbers())
        loaded_.numbers.md ? AddMd() : AddArrow();
      AddParameters("Design", loaded_.solver.plugin, PluginKind::kSolver);
    } else if (UsesWeights(experiment_.ProblemFor(workbench_.registry()))) {
      AddWeights();
    }
    AddParameters("Gains", loaded_.law, PluginKind::kLaw);
    AddConstants();
    AddStart();
    return std::move(settings_);
  }

 private:
  // `entry` returns the address of the number in a const or mutable scenario.
  template <class Entry>
  void Add(const Slider& slider, Entry entry) {
    settings_.push_back(
        {slider, [entry](const Scenario& now) { return *entry(now); },
         [entry](Scenario& next, double value) { *entry(next) = value; }});
  }

  Slider Position(const char* group, const Vector& q, int i) const {
    const Coordinate& joint = info_.coordinates[i];
    return LinearRange({group, joint.name, joint.unit, q[i]},
                       joint.is_hinge() ? std::numbers::pi / 2 : 4 * scale_[i],
                       experiment_.limits.joints[i]);
  }

  void AddTarget() {
    const std::shared_ptr<const System> system = experiment_.model.system;
    for (int i = 0; i < info_.joints(); ++i) {
      Vector nudged = loaded_.target;
      nudged[i] += 0.05 * scale_[i];
      const double left = UnbalancedForce(
          *system, MoveTarget(*system, loaded_.target, i, nudged[i]));
      if (std::abs(left) >
          1e-9 + 1e-3 * std::abs(UnbalancedForce(*system, nudged)))
        continue;
      Add(Position("Target", loaded_.target, i),
          [i](auto& now) { return &now.target[i]; });
      settings_.back().target_joint = i;
      DropLastIfStuck(0.05 * scale_[i]);
    }
  }

  void AddGains() {
    const auto add = [&](std::optional<Matrix> DesignParameters::*gain, int i,
                         const std::string& label, const std::string& unit) {
      const auto get = [=](const Scenario& now) {
        return (*(now.numbers.*gain))(i, i);
      };
      settings_.push_back({LogRange({"Gains", label, unit, get(loaded_)}, 30),
                           get, [=](Scenario& next, double value) {
                             SetDiagonal(*(next.numbers.*gain), i, value);
                           }});
    };
    for (int i = 0; i < info_.input_count(); ++i) {
      const Coordinate& joint = info_.coordinates[info_.DrivenJoints()[i]];
      if (loaded_.numbers.kp && !joint.speed_only)
        add(&DesignParameters::kp, i, "Kp " + joint.name, KpUnit(joint));
      add(&DesignParameters::kv, i, "Kv " + info_.inputs[i].name,
          KvUnit(info_.inputs[i]));
    }
  }

  void AddWeights() {
    for (int i = 0; loaded_.weights && i < info_.input_count(); ++i) {
      Add(LogRange({"Gains", "weight " + info_.inputs[i].name, "",
                    loaded_.weights->input[i]},
                   30),
          [i](auto& now) { return &now.weights->input[i]; });
    }
  }

  void AddMd() {
    const Matrix& md = *loaded_.numbers.md;
    for (int i = 0; i < info_.joints(); ++i) {
      for (int j = i; j < info_.joints(); ++j) {
        const std::string name = fmt::format(
            "Md {}, {}", info_.coordinates[i].name, info_.coordinates[j].name);
        const Slider slider{"Design", name, InertiaUnit(info_, i, j), md(i, j)};
        // Only the upper triangle is written.
        Add(i == j ? LogRange(slider, 10)
                   : LinearRange(slider, std::sqrt(md(i, i) * md(j, j))),
            [i, j](auto& now) { return &(*now.numbers.md)(i, j); });
      }
    }
  }

  void AddArrow() {
    const DesignParameters& numbers = loaded_.numbers;
    const int k = info_.unactuated;
    const auto unit = [&](int i, int j) {
      const std::string inertia = InertiaUnit(info_, i, j);
      return inertia.empty() ? inertia : "per " + inertia;
    };
    for (int i = 0; i < info_.input_count(); ++i) {
      const int joint = ActuatedIndex(i, k);
      const std::string& name = info_.coordinates[joint].name;
      const double a = (*numbers.a)[i];
      const double b = (*numbers.b)[i];
      Add(LogRange({"Design", "a " + name, unit(joint, joint), a}, 10),
          [i](auto& now) { return &(*now.numbers.a)[i]; });
      Add(LinearRange({"Design", "b " + name, unit(joint, k), b},
                      std::max(std::abs(b), std::sqrt(a * *numbers.schur))),
          [i](auto& now) { return &(*now.numbers.b)[i]; });
    }
    if (!numbers.schur_formula.empty()) return;
    Add(LogRange({"Design", "schur", unit(k, k), *numbers.schur}, 10),
        [](auto& now) { return &*now.numbers.schur; });
  }

  void AddParameters(const char* group, const std::string& plugin,
                     PluginKind kind) {
    for (const ParameterSpec& spec :
         workbench_.registry().Find(plugin, kind).info.parameters) {
      const auto entry = [kind, name = spec.name](auto& now) {
        return &(kind == PluginKind::kLaw ? now.parameters
                                          : now.solver.parameters)
                    .at(name);
      };
      const Slider slider{group, spec.name, spec.unit, *entry(loaded_)};
      const double reach = spec.tuning_step > 0
                               ? 2 * spec.tuning_step
                               : std::max(1.0, std::abs(slider.value));
      Add(spec.range == Range::kPositive ||
                  (spec.designed() && slider.value != 0)
              ? LogRange(slider, 10)
              : LinearRange(slider, reach,
                            {spec.range == Range::kAny ? -kInfinity : 0}),
          entry);
    }
  }

  void AddConstants() {
    for (const auto& [name, value] : loaded_.constants) {
      const Slider slider{"Constants", name, "", value};
      Add(value == 0 ? LinearRange(slider, 1) : LogRange(slider, 10),
          [name = name](auto& now) { return &now.constants.at(name); });
      DropLastIfStuck(0.01 * (value == 0 ? 1 : value));
    }
  }

  // Drops the last setting if a nudge either way makes the design invalid. A
  // given Vd may fix the target, and the matching equations may fix a constant.
  void DropLastIfStuck(double nudge) {
    const Setting& last = settings_.back();
    if (std::chrono::steady_clock::now() < deadline_ &&
        !Accepts(last, last.slider.value + nudge) &&
        !Accepts(last, last.slider.value - nudge))
      settings_.pop_back();
  }

  bool Accepts(const Setting& setting, double value) {
    Document changed = WithSetting(experiment_, setting, value);
    // Planning a swing-up is slow, and without one the start may be out of
    // reach, so both are left out of the trial.
    for (const char* key : {"controller.swing_up", "initial", "expect"})
      changed.Erase(key);
    try {
      return workbench_.Prepare(changed).valid();
    } catch (const InputError&) {
      return false;
    }
  }

  void AddStart() {
    for (int i = 0; i < info_.joints(); ++i) {
      Add(Position("Start", loaded_.initial_q, i),
          [i](auto& now) { return &now.initial_q[i]; });
    }
  }

  const Experiment& experiment_;
  const SystemInfo& info_;
  const Scenario& loaded_;
  Workbench workbench_;
  Vector scale_;
  // After 3 s the remaining settings are offered untested, so that the window
  // opens soon.
  std::chrono::steady_clock::time_point deadline_ =
      std::chrono::steady_clock::now() + std::chrono::seconds(3);
  std::vector<Setting> settings_;
};

}  // namespace

std::vector<Setting> SettingsOf(const Experiment& experiment,
                                const Workbench& workbench) {
  return SettingList(experiment, workbench).All();
}

Document WithSetting(const Experiment& experiment, const Setting& setting,
                     double value) {
  const Scenario& now = experiment.scenario;
  Scenario next = now;
  if (setting.target_joint >= 0)
    next.target = MoveTarget(*experiment.model.system, now.target,
                             setting.target_joint, value);
  setting.set(next, value);
  return WriteWithFormulas(next, experiment.request, experiment.document);
}

bool SameRun(const Scenario& before, const Scenario& after) {
  const auto run = [](const Scenario& scenario) {
    Document document = WriteScenario(scenario);
    for (const auto& constant : scenario.constants) {
      const auto mentions = [&](const char* key) {
        return document.Find(key) != nullptr &&
               document.Find(key)->Mentions({constant.first});
      };
      if (std::ranges::none_of(std::array{"system", "definitions", "drawing"},
                               mentions))
        document.Erase("constants." + constant.first);
    }
    for (const char* key : {"solver", "controller", "expect"})
      document.Erase(key);
    return document.root().Inline();
  };
  return run(before) == run(after);
}

}  // namespace kinshape::viewer
