// What the run-time controller and the loop take as arguments: the number of
// inputs and the reference.
#include <cmath>

#include <gtest/gtest.h>

#include "kinshape/runtime/runtime_law.h"
#include "testing/experiments.h"

namespace kinshape::testing {
namespace {

// Three unit masses, of which the first few each have an input.
class Masses final : public System {
 public:
  explicit Masses(int inputs)
      : info_{{{"a", "m"}, {"b", "m"}, {"c", "m"}},
              std::vector<Input>(inputs, {"u", "N"}),
              {},
              2} {}
  const SystemInfo& info() const override { return info_; }
  void Evaluate(const Vector& /*q*/, Terms& terms) const override {
    terms.inertia.setIdentity();
    terms.input_matrix.setIdentity();
    terms.potential_gradient.setZero();
    for (int i = 0; i < 3; ++i) terms.inertia_gradient[i].setZero();
  }

 private:
  SystemInfo info_;
};

// Critically damped at 1 rad/s.
struct Springs final : Law {
  struct Spring final : Controller {
    explicit Spring(int inputs) : inputs(inputs) {}
    bool Evaluate(const Vector& q, const Vector& v, Control& control) override {
      control.u = (-q - 2 * v).head(inputs);
      return true;
    }
    int inputs;
  };

  explicit Springs(int inputs) : masses(std::make_shared<Masses>(inputs)) {}
  const System& system() const override { return *masses; }
  const Vector& target() const override { return zero; }
  std::unique_ptr<Controller> MakeController() const override {
    return std::make_unique<Spring>(masses->info().input_count());
  }

  std::shared_ptr<Masses> masses;
  Vector zero = Vector::Zero(3);
};

// With its friction compensated, a driven mass follows (1 + t) exp(-t) from 1.
TEST(Runtime, DrivesAnyNumberOfInputs) {
  for (const int inputs : {1, 3}) {
    const auto springs = std::make_shared<Springs>(inputs);
    const Vector& zero = springs->zero;
    runtime::Parameters p{};
    p.machine = {3,  inputs, {}, {}, {-9, -9, -9}, {9, 9, 9}, {},
                 {}, {},     {}, {}, {},           {1, 1, 1}, 1};
    p.estimator = {1, 100, {}};
    p.friction = {1, {0.5, 0.5, 0.5}, {}, 0.01, 1};
    RunSetup setup;
    setup.plant.system = springs->masses;
    setup.limits = {std::vector<Interval>(inputs), std::vector<Interval>(3)};
    setup.law =
        std::make_shared<RuntimeLaw>(springs, p, nullptr, nullptr, 0.001);
    setup.initial_q = Vector::Ones(3);
    setup.initial_v = zero;
    setup.stepping = {.duration = 2, .plant = PlantKind::kModel};
    Effects& effects = setup.effects;
    effects.coulomb_friction = effects.position_noise = effects.velocity_noise =
        effects.position_resolution = effects.velocity_resolution = zero;
    effects.viscous_friction = Vector::Constant(3, 0.5);
    effects.estimates_velocity = true;
    Simulation simulation(setup);
    simulation.Finish();
    ASSERT_EQ(simulation.sample().u.size(), inputs);
    for (int i = 0; i < 3; ++i)
      EXPECT_NEAR(simulation.sample().q[i], i < inputs ? 3 * std::exp(-2) : 1,
                  1e-3);

    const Vector a = Eigen::Vector3d(1, 2, 3);
    const Vector demand = Dynamics(*springs->masses).At(zero).Demand(zero, a);
    EXPECT_EQ(demand.head(inputs), a.head(inputs));
    EXPECT_NEAR(demand.norm(), a.norm(), 1e-14);
  }
}

}  // namespace
}  // namespace kinshape::testing
