#include <fmt/format.h>

#include "kinshape/host/guards.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Calls a plugin's law. A copy has a controller of its own.
class GuardedFeedback {
 public:
  GuardedFeedback(std::string name, std::shared_ptr<const Law> law)
      : name_(std::move(name)),
        law_(std::move(law)),
        inputs_(law_->system().info().input_count()),
        controller_(Guarded(name_, [&] { return law_->MakeController(); })) {}
  GuardedFeedback(const GuardedFeedback& other)
      : GuardedFeedback(other.name_, other.law_) {}

  bool operator()(const Vector& q, const Vector& v, Control& control) {
    // Beyond this size a state has diverged, and any law may overflow.
    constexpr double kDiverged = 1e8;
    if (!Guarded(name_, [&] { return controller_->Evaluate(q, v, control); }))
      return false;
    if (control.u.size() == inputs_ &&
        (control.u.allFinite() || !(q.norm() + v.norm() < kDiverged)))
      return true;
    throw PluginFault(fmt::format(
        "{} gave u = {} at q = {}; it must give a finite number for each of "
        "the machine's inputs, which are {}, or return false outside its "
        "domain",
        name_, ShortList(Span(control.u), 4), ShortList(Span(q), 4), inputs_));
  }

 private:
  std::string name_;
  std::shared_ptr<const Law> law_;
  int inputs_;
  std::unique_ptr<Controller> controller_;
};

// A law is called many times in a period, and also at states that are only
// tried, so one with a memory would go wrong unnoticed. This is sampled.
bool IsRepeatable(const Law& law) {
  const auto controller = law.MakeController();
  const auto input = [&](const Vector& q) {
    Control control;
    return controller->Evaluate(q, q - law.target(), control) ? control.u.sum()
                                                              : 0;
  };
  const std::vector<Vector> near = SampleConfigurations(law.target(), 2, 0.01);
  const double first = input(near[0]);
  input(near[1]);
  return input(near[0]) == first;
}

class GuardedLawPlugin final : public LawPlugin {
 public:
  explicit GuardedLawPlugin(const LoadedPlugin& loaded)
      : name_(Describe(loaded)), info_(loaded.info), plugin_(loaded.law()) {}

  PluginInfo info() const override { return info_; }
  Output energy() const override {
    return Guarded(name_, [&] { return plugin_.energy(); });
  }

  LawDesign MakeLaw(const LawProblem& problem) const override {
    for (const ParameterSpec& spec : info_.parameters) {
      if (!problem.parameters.contains(spec.name))
        throw PluginFault("controller.parameters",
                          fmt::format("{} has no value for '{}'; give one",
                                      name_, spec.name));
    }
    LawDesign design = Guarded(name_, [&] { return plugin_.MakeLaw(problem); });
    if (FirstFailure(design.findings) != nullptr)
      return {nullptr, design.findings};
    if (!design.law)
      throw PluginFault(name_ + " returned no law; mend its MakeLaw");
    const bool has_period = design.law->period() > 0;
    design.law = MakeFeedback(problem.system, problem.target,
                              GuardedFeedback(name_, design.law),
                              design.law->design_period());
    if (!has_period && IsRepeatable(*design.law)) return design;
    throw PluginFault(
        name_ +
        " has a memory; its input must depend on q and v alone, "
        "and controller.integral adds integral action to any law");
  }

  std::vector<Finding> Verify(const LawProblem& problem,
                              const Law& law) const override {
    return Guarded(name_, [&] { return plugin_.Verify(problem, law); });
  }

  Proposer Propose(const LawProblem& problem) const override {
    Proposer propose = Guarded(name_, [&] { return plugin_.Propose(problem); });
    if (!propose) return propose;
    return [name = name_, propose](const Weights& weights) {
      auto proposals = Guarded(name, [&] { return propose(weights); });
      if (proposals.empty())
        throw PluginFault(name + " proposed nothing; mend its Propose");
      return proposals;
    };
  }

  std::optional<Neighbourhood> Around(const LawProblem& center) const override {
    return Guarded(name_, [&] { return plugin_.Around(center); });
  }

 private:
  std::string name_;
  PluginInfo info_;
  const LawPlugin& plugin_;
};

}  // namespace

std::shared_ptr<const LawPlugin> GuardLawPlugin(const LoadedPlugin& loaded) {
  return std::make_shared<GuardedLawPlugin>(loaded);
}

}  // namespace kinshape
