// What a law's plugin is told and what it answers. A law is a feedback u(q, v)
// with no memory. The framework adds a swing-up, observers, drives and the rest
// to any law.
#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "kinshape/sdk/finding.h"
#include "kinshape/sdk/law.h"
#include "kinshape/sdk/law_settings.h"

namespace kinshape {

// The flaws that a design takes the rig to have. The true ones may differ.
struct Assumptions {
  double delay = 0;
  double lag = 0;
  Vector dead_zone;  // It goes by input, and the other vectors by joint.
  Vector position_noise;
  Vector velocity_noise;
  Vector position_resolution;
  Vector velocity_resolution;
  Vector viscous_friction;
  Vector coulomb_friction;
  double friction_velocity = 0.01;
};

// All that a law may know.
struct LawProblem : LawSettings {
  std::shared_ptr<const System> system;  // The model, and never the plant.
  Parameters constants;                  // Named constants of the formulas.
  Limits limits;
  Vector target;                      // An equilibrium.
  std::vector<Vector> later_targets;  // Each gets a law from the same settings.
  double period = 0;                  // Of control; zero if it is continuous.
  Assumptions assume;
};

struct LawDesign {
  std::shared_ptr<const Law> law;  // It may be null if a finding fails.
  std::vector<Finding> findings = {};
  // The problem's settings, if making the law has added to them.
  std::optional<LawSettings> settings = {};
};

// Gives complete settings that suit the weights of an LQR, the simplest first.
using Proposer = std::function<std::vector<LawSettings>(const Weights&)>;

// Unconstrained coordinates for a search, with zero at a given design and one
// unit a large change.
struct Neighbourhood {
  int size = 0;
  std::function<LawSettings(const std::vector<double>&)> at = {};
};

// Functions throw InputError for a problem that cannot be used.
class LawPlugin : public Plugin {
 public:
  PluginKind kind() const final { return PluginKind::kLaw; }

  // It is called only if Propose finds nothing open.
  virtual LawDesign MakeLaw(const LawProblem& problem) const = 0;

  // The name and unit of Control::shaped_energy, if the law gives one.
  virtual Output energy() const { return {}; }

  // Rows of its own for `check`. A search does not call this, so it may be
  // slow.
  virtual std::vector<Finding> Verify(const LawProblem& /*problem*/,
                                      const Law& /*law*/) const {
    return {};
  }

  // Returns null if the problem leaves nothing open. Otherwise the automatic
  // design searches for the weights whose proposal scores best, and for each
  // parameter that has a tuning step and is not given.
  virtual Proposer Propose(const LawProblem& /*problem*/) const { return {}; }

  // The coordinates that `tune` searches. By default they are the weights if
  // the law uses any, and each parameter that is positive or has a tuning step.
  virtual std::optional<Neighbourhood> Around(
      const LawProblem& /*center*/) const {
    return std::nullopt;
  }
};

template <std::derived_from<LawPlugin> Own>
void CheckSignatures(const Own& /*plugin*/) {
  KINSHAPE_CHECK_SIGNATURE(Own, Output, energy, );
  KINSHAPE_CHECK_SIGNATURE(Own, std::vector<Finding>, Verify, const LawProblem&,
                           const Law&);
  KINSHAPE_CHECK_SIGNATURE(Own, Proposer, Propose, const LawProblem&);
  KINSHAPE_CHECK_SIGNATURE(Own, std::optional<Neighbourhood>, Around,
                           const LawProblem&);
}

// Serves as Propose for a law that is made from `problem.weights`.
inline Proposer ProposeWeights(const LawProblem& problem) {
  if (problem.weights) return {};
  return [given = LawSettings(problem)](const Weights& weights) {
    std::vector<LawSettings> proposals{given};
    proposals[0].weights = weights;
    return proposals;
  };
}

// The law of a function (q, v, Control&) -> bool, which sets `control.u` or
// returns false outside its domain. Each thread has its own copy of it, so it
// may capture a workspace. `design_period` is as in Law.
template <class Function>
std::shared_ptr<const Law> MakeFeedback(
    const std::shared_ptr<const System>& system, const Vector& target,
    Function function, double design_period = 0) {
  // Naming Function puts this off until a plugin calls MakeFeedback.
  static_assert(std::is_void_v<Function> || EIGEN_DEFAULT_ALIGN_BYTES <= 16,
                "Eigen would allocate otherwise than in kinshape; build with "
                "kinshape_add_plugin, or define EIGEN_DONT_VECTORIZE");
  struct Caller final : Controller {
    Caller(std::shared_ptr<const Law> law, const Function& function)
        : law(std::move(law)), function(function) {}
    bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
      control.shaped_energy = kNaN;
      control.dissipation = control.unmatched_squared = 0;
      return function(q, v, control);
    }
    std::shared_ptr<const Law> law;
    Function function;
  };
  struct Feedback final : Law {
    explicit Feedback(Function function) : function(std::move(function)) {}
    const System& system() const override { return *model; }
    const Vector& target() const override { return rest; }
    double design_period() const override { return hold; }
    std::unique_ptr<Controller> MakeController() const override {
      return std::make_unique<Caller>(this->shared_from_this(), function);
    }
    Function function;
    std::shared_ptr<const System> model;
    Vector rest;
    double hold = 0;
  };
  const auto law = std::make_shared<Feedback>(std::move(function));
  law->model = system;
  law->rest = target;
  law->hold = design_period;
  return law;
}

}  // namespace kinshape
