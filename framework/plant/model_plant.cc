#include <utility>

#include "kinshape/plant/plant.h"
#include "kinshape/shaping/linear_algebra.h"
#include "kinshape/shaping/mechanics.h"

namespace kinshape {
namespace {

class ModelPlant final : public Plant {
 public:
  ModelPlant(std::shared_ptr<const System> system, bool joint_limits)
      : system_(std::move(system)),
        damping_(Damping(system_->info())),
        terms_(system_->info().joints()) {
    if (joint_limits) limited_ = system_->info().coordinates;
  }

  double Accelerate(const Vector& q, const Vector& v, const Vector& u,
                    const Vector& force, Vector& acceleration) override {
    system_->Evaluate(q, terms_);
    passed_limit_ = nullptr;
    for (int i = 0; i < std::ssize(limited_); ++i) {
      if (q[i] < limited_[i].range.lower || q[i] > limited_[i].range.upper)
        passed_limit_ = &limited_[i];
    }
    const Vector drive = terms_.input_matrix.lazyProduct(u);
    const Vector net =
        drive + force - BiasForce(terms_, v) - damping_.cwiseProduct(v);
    acceleration = InvertPositive(terms_.inertia).lazyProduct(net);
    return drive.dot(v);
  }

  std::string Obstruction() const override {
    return passed_limit_ == nullptr
               ? ""
               : "the joint limit of '" + passed_limit_->name + "'";
  }

 private:
  std::shared_ptr<const System> system_;
  Vector damping_;
  Terms terms_;
  std::vector<Coordinate> limited_;
  const Coordinate* passed_limit_ = nullptr;
};

}  // namespace

std::unique_ptr<Plant> MakeModelPlant(std::shared_ptr<const System> system,
                                      bool joint_limits) {
  return std::make_unique<ModelPlant>(std::move(system), joint_limits);
}

}  // namespace kinshape
