#include <utility>

#include "kinshape/math/sized.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/plant/plant.h"

namespace kinshape {
namespace {

template <int N>
class ModelPlant final : public Plant {
 public:
  ModelPlant(std::shared_ptr<const System> system, bool joint_limits)
      : system_(std::move(system)),
        joints_(system_->info().coordinates),
        damping_(View<N>(Damping(system_->info()))),
        terms_(system_->info()) {
    for (int i = 0; joint_limits && i < std::ssize(joints_); ++i) {
      if (joints_[i].range.bounded()) limited_.push_back(i);
    }
  }

  [[gnu::flatten]] double Accelerate(const Vector& q, const Vector& v,
                                     const Vector& u, const Vector& force,
                                     Vector& acceleration) override {
    const Equations& equations =
        borrowed_ != nullptr ? *borrowed_ : SetUp(q, v);
    borrowed_ = nullptr;
    passed_limit_ = nullptr;
    for (const int i : limited_) {
      const Interval& range = joints_[i].range;
      if (q[i] < range.lower || q[i] > range.upper) passed_limit_ = &joints_[i];
    }
    const View<N> velocity(v);
    const Sized<N> drive =
        View<N, kInputsOf<N>>(equations.terms->input_matrix) *
        View<kInputsOf<N>>(u);
    const Sized<N> net = drive + View<N>(force) - View<N>(equations.bias) -
                         EntryByEntry(damping_, velocity);
    Store(View<N, N>(equations.inertia_inverse) * net, acceleration);
    return Dot(drive, velocity);
  }

  void Borrow(const Equations* equations) override { borrowed_ = equations; }

  std::string Obstruction() const override {
    return passed_limit_ == nullptr
               ? ""
               : "the joint limit of '" + passed_limit_->name + "'";
  }

 private:
  const Equations& SetUp(const Vector& q, const Vector& v) {
    system_->Evaluate(q, terms_);
    own_.terms = &terms_;
    Store(Inverted(View<N, N>(terms_.inertia)), own_.inertia_inverse);
    Store(Forces(terms_, View<N>(v)).bias, own_.bias);
    return own_;
  }

  std::shared_ptr<const System> system_;
  const std::vector<Coordinate>& joints_;
  Sized<N> damping_;
  Terms terms_;
  Equations own_;
  const Equations* borrowed_ = nullptr;
  std::vector<int> limited_;
  const Coordinate* passed_limit_ = nullptr;
};

}  // namespace

std::unique_ptr<Plant> MakeModelPlant(
    const std::shared_ptr<const System>& system, bool joint_limits) {
  return MakeSized<Plant, ModelPlant>(FixedSize(system->info()), system,
                                      joint_limits);
}

}  // namespace kinshape
