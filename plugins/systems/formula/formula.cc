// A machine whose M, V and G are formulas in the scenario.
#include "kinshape/support/formula.h"

#include <algorithm>
#include <array>

#include "kinshape/sdk/system.h"

namespace kinshape {
namespace {

class FormulaSystem final : public System {
 public:
  explicit FormulaSystem(const TypedModel& model)
      : info_(model.info),
        formulas_(model.formulas(),
                  Symbols::OfCoordinates(info_, model.constants)) {}

  const SystemInfo& info() const override { return info_; }

  void Evaluate(const Vector& q, Terms& terms) const override {
    const int n = info_.joints();
    // M, V and G each have a value and a derivative by every coordinate.
    constexpr int kMostFormulas = 2 * kMaxJoints * kMaxJoints + 1;
    std::array<double, (kMaxJoints + 1) * kMostFormulas> results;
    formulas_.Evaluate(q.data(), results.data());
    std::copy_n(results.data(), n * n, terms.inertia.data());
    terms.potential = results[n * n];
    std::copy_n(&results[n * n + 1], n * info_.input_count(),
                terms.input_matrix.data());
    for (int i = 0; i < n; ++i) {
      const double* slopes = &results[(i + 1) * formulas_.size()];
      std::copy_n(slopes, n * n, terms.inertia_gradient[i].data());
      terms.potential_gradient[i] = slopes[n * n];
    }
  }

 private:
  SystemInfo info_;
  Formulas formulas_;
};

class FormulaPlugin final : public SystemPlugin {
 public:
  PluginInfo info() const override {
    return {"formula", "1.0",
            "any machine, typed in: takes coordinates, free, inertia, "
            "potential, input_matrix"};
  }

  bool reads_formulas() const override { return true; }

  std::shared_ptr<const System> Create(
      const SystemRequest& request) const override {
    if (!request.typed) throw InputError("the request holds no formulas");
    return std::make_shared<FormulaSystem>(*request.typed);
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::FormulaPlugin())
