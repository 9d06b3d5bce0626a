#include "kinshape/host/guards.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include <fmt/format.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

class GuardedSystem final : public System {
 public:
  GuardedSystem(std::string name, std::shared_ptr<const System> system)
      : name_(std::move(name)), system_(std::move(system)) {}

  const SystemInfo& info() const override { return system_->info(); }
  void Evaluate(const Vector& q, Terms& terms) const override {
    Guarded(name_, [&] { system_->Evaluate(q, terms); });
  }
  void Outputs(const Vector& q, const Vector& v, const Vector& u,
               double* values) const override {
    Guarded(name_, [&] { system_->Outputs(q, v, u, values); });
  }
  bool Coast(const Vector& q, const Vector& p, int k,
             Coasting& coasting) const override {
    return Guarded(name_, [&] { return system_->Coast(q, p, k, coasting); });
  }
  SceneSource scene() const override {
    return Guarded(name_, [&] { return system_->scene(); });
  }

 private:
  std::string name_;
  std::shared_ptr<const System> system_;
};

template <class Named>
bool HasDistinctNames(const std::vector<Named>& items) {
  std::set<std::string> names;
  for (const Named& item : items) names.insert(item.name);
  return names.size() == items.size() && !names.contains("");
}

std::string DescriptionFault(const SystemInfo& info) {
  if (info.joints() < 1 || info.joints() > kMaxJoints) {
    return fmt::format("it has {} joints, and from 1 to {} are supported",
                       info.joints(), kMaxJoints);
  }
  const auto driven = std::ssize(info.DrivenJoints());
  if (driven == 0 || driven > info.input_count() ||
      info.input_count() > kMaxJoints) {
    return fmt::format(
        "it has {} joints, {} of them free, and {} inputs; it needs one input "
        "for each joint that is not free, and from 1 to {} in all",
        info.joints(), info.FreeJoints().size(), info.inputs.size(),
        kMaxJoints);
  }
  if (!HasDistinctNames(info.coordinates) || !HasDistinctNames(info.inputs) ||
      !HasDistinctNames(info.outputs)) {
    return "its joints, inputs and outputs each need a name of their own";
  }
  return "";
}

}  // namespace

std::shared_ptr<const System> CreateSystem(const LoadedPlugin& loaded,
                                           const SystemRequest& request) {
  const std::string name = Describe(loaded);
  auto created = Guarded(name, [&] { return loaded.system().Create(request); });
  if (!created)
    throw PluginFault(name + " returned no system; mend its Create");
  auto system = std::make_shared<GuardedSystem>(name, std::move(created));
  const std::string fault = DescriptionFault(system->info());
  if (fault.empty()) return system;
  throw PluginFault(fmt::format("{}: {}; mend its description", name, fault));
}

std::string ModelFault(const System& system, const Vector& q) {
  Terms terms(system.info());
  system.Evaluate(q, terms);
  const auto fault = [&](const char* what) {
    return fmt::format("{} at q = {}; mend the model or its parameters", what,
                       ShortList(Span(q), 4));
  };
  for (int i = 0; i < system.info().joints(); ++i) {
    if (!terms.inertia.allFinite() || !terms.inertia_gradient[i].allFinite())
      return fault("M or its derivative is NaN or infinite");
  }
  if (!std::isfinite(terms.potential) || !terms.potential_gradient.allFinite())
    return fault("V or its derivative is NaN or infinite");
  if (!terms.input_matrix.allFinite()) return fault("G is NaN or infinite");
  if (!IsSymmetric(terms.inertia)) return fault("M is not symmetric");
  if (!Cholesky(terms.inertia)) return fault("M is not positive definite");
  if (!(Volume(terms.input_matrix) >
        1e-10 * terms.input_matrix.colwise().norm().prod()))
    return fault("the columns of G are not independent");
  return "";
}

std::string OutputFault(const System& system,
                        const std::vector<Vector>& places) {
  constexpr double kUnwritten = -1.2345e300;
  const SystemInfo& info = system.info();
  std::vector<double> values(info.outputs.size(), kUnwritten);
  for (const Vector& q : places) {
    if (std::ranges::count(values, kUnwritten) == 0) break;
    // The velocities and the inputs vary too, in case a branch depends on them.
    const Vector offset = q - places[0];
    system.Outputs(q, offset, offset.head(info.input_count()), values.data());
  }
  const auto unwritten = std::ranges::find(values, kUnwritten);
  if (unwritten == values.end()) return "";
  return fmt::format(
      "it declares the output '{}' and never writes it; write every output in "
      "`void Outputs(const Vector& q, const Vector& v, const Vector& u, "
      "double* values) const`",
      info.outputs[unwritten - values.begin()].name);
}

}  // namespace kinshape
