// A kind of law, as `controller.law` names it: all that the commands need to
// know about one. To add a kind, derive from LawFamily in this folder and list
// it in family.cc.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/experiment/design_problem.h"

namespace kinshape {

// Unconstrained coordinates for tuning, with zero at a given design and one
// unit a large change.
struct Neighbourhood {
  int size;
  std::function<ControllerSettings(const std::vector<double>&)> at;
};

// A positive number that the viewer offers a slider for.
struct AdjustableGain {
  std::string label;
  double value;
  std::function<void(ControllerSettings&, double)> set;
  std::string unit = {};
};

// Stateless. Functions throw InputError for a scenario that cannot be used.
class LawFamily {
 public:
  virtual ~LawFamily() = default;

  virtual std::string name() const = 0;
  // Names the law within a sentence, such as "the ode solver".
  virtual std::string Label(const ControllerSettings& settings) const = 0;
  // The name and unit of Control::shaped_energy.
  virtual Output energy() const = 0;

  // Whether the scenario leaves numbers to be designed.
  virtual bool IsOpen(const DesignProblem& problem) const = 0;
  // Whether a change of the scenario's weights would change the law.
  virtual bool UsesWeights(const DesignProblem& problem) const {
    return IsOpen(problem);
  }
  // Proposes completed settings that suit an LQR's weights, the best first.
  virtual std::vector<ControllerSettings> Propose(
      const DesignProblem& problem, const Weights& weights) const = 0;

  // Why the machine has no law of this family; empty if it may have one.
  virtual std::string Obstacle(const DesignProblem& /*problem*/) const {
    return "";
  }

  // Returns what to design instead if there is an obstacle, or if no proposal
  // settles from the start.
  virtual std::optional<ControllerSettings> LastResort(
      const DesignProblem& /*problem*/) const {
    return std::nullopt;
  }

  // The law for the first target, with only the cheap checks.
  virtual ControllerDesign Build(const DesignProblem& problem) const = 0;
  // Makes the remaining checks, for a loop that is stepped every `period`.
  virtual std::vector<Finding> Verify(const DesignProblem& problem,
                                      const Law& law, double period) const = 0;

  virtual Neighbourhood Around(const DesignProblem& center) const = 0;
  // Designs for other weights, where those lie outside the neighbourhood.
  virtual std::vector<ControllerSettings> Redesign(
      const DesignProblem& problem, const Weights& weights) const = 0;
  // False if tuning need not even build this design.
  virtual bool IsPlausible(const DesignProblem& /*problem*/) const {
    return true;
  }

  // Adds to a failed finding what this family's own advice lacks.
  virtual void Advise(const ControllerSettings& /*given*/,
                      Finding& /*finding*/) const {}

  virtual std::vector<AdjustableGain> Gains(const ControllerSettings& settings,
                                            const SystemInfo& info) const = 0;
};

inline constexpr const char* kIdleWeights =
    "controller.weights has no effect, since the solver's numbers and the "
    "gains "
    "are all given; remove `solver`, controller.kp and controller.kv to have "
    "them "
    "designed for these weights";

// Names the law for a picture. It is empty if energy shaping alone acts.
std::string LawCaption(const ControllerSettings& settings);

// Throws InputError if the scenario names none.
const LawFamily& FamilyOf(const ControllerSettings& settings);

}  // namespace kinshape
