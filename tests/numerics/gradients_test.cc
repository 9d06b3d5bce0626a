// Every gradient that is written by hand, against differences of its values.
// Those of formulas and of Coast are beside their other tests.
#include <gtest/gtest.h>

#include "kinshape/planning/optimizer.h"
#include "kinshape/planning/replan/stage_cost.h"
#include "kinshape/planning/replan/stage_model.h"
#include "kinshape/shaping/curves/field.h"
#include "kinshape/shaping/design/lqr_cost.h"
#include "kinshape/support/random.h"
#include "numerics/machines.h"

namespace kinshape::testing {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Every term depends on both coordinates.
constexpr const char* kLopsided =
    "{system: {plugin: formula, coordinates: [a, b], free: b, input_matrix: "
    "[[1], [0]], potential: cos(a + b),"
    "inertia: [[3 + sin(a + b), cos(a * b) + a / 2], [cos(a * b) + a / 2, 2 + "
    "cos(a)]]}}";

VectorXd Normals(Eigen::Index size, Random& random) {
  return VectorXd::NullaryExpr(size, [&] { return random.Normal(); });
}

VectorXd One(double value) { return VectorXd::Constant(1, value); }

std::string ScenarioOfFile(const std::string& file) {
  return "{system: {plugin: scene}, scene: " + file + "}";
}

TEST(Gradients, OfEachKindOfSystem) {
  Random random(1);
  for (const std::string& scenario :
       {std::string("pendubot/paper.yaml"),
        std::string("acrobot/automatic.yaml"),
        std::string("published/ball_beam.yaml"),
        std::string("two_wheeler/automatic.yaml"),
        std::string("quadrotor/automatic.yaml"),
        std::string("cube/automatic.yaml"), ScenarioOfFile("tangle.xml"),
        ScenarioOfFile("../inputs/belt.xml"),
        ScenarioOfFile("../inputs/planar_wheel.xml")}) {
    SCOPED_TRACE(scenario);
    const auto system = Loaded(scenario).model.system;
    const int n = system->info().joints();
    Terms terms(system->info());
    const auto values = [&](const VectorXd& q) {
      system->Evaluate(q, terms);
      return VectorXd(
          (VectorXd(n * n + 1) << terms.inertia.reshaped(), terms.potential)
              .finished());
    };
    const VectorXd q = 0.5 * Normals(n, random);
    const MatrixXd measured = Differences(values, q, 1e-5);
    values(q);
    MatrixXd written(n * n + 1, n);
    for (int i = 0; i < n; ++i)
      written.col(i) << terms.inertia_gradient[i].reshaped(),
          terms.potential_gradient[i];
    ExpectSameRows(written, measured, 1e-6);
  }
}

TEST(Gradients, OfEachSolver) {
  Random random(2);
  using Settings = std::vector<std::string>;
  for (const auto& [scenario, settings] :
       std::vector<std::pair<std::string, Settings>>{
           {"pendubot/paper.yaml", {}},
           {"pendubot/paper.yaml", {"solver.tabulate=false"}},
           {"pendubot/pfaffian.yaml", {}},
           {"vtol/paper.yaml", {}},
           {"spidercrane/paper.yaml", {}},
           {"cartpole/safe_region.yaml", {}},
           {"cartpole/automatic.yaml", {"solver.plugin=wide"}},
           {"acrobot/automatic.yaml", {"solver.plugin=constant"}},
           {kLopsided,
            {"solver.plugin=wide", "solver.tabulate=false",
             "solver.parameters.steepness=0.5"}},
           {"vtol/paper.yaml",
            {"solver={plugin: wide, tabulate: false, parameters: {steepness: "
             "0.5}}",
             "controller.kp=null", "controller.kv=null"}},
           {"published/ball_beam.yaml", {}},
           {"puck/given.yaml", {}},
           {"puck/automatic.yaml", {"solver.plugin=pid"}},
           {"gantry/automatic.yaml", {"solver.plugin=potential"}}}) {
    SCOPED_TRACE(scenario);
    const Experiment experiment =
        settings.empty() || settings[0].starts_with("solver.tab")
            ? Prepare(scenario, settings)
            : PreparePlain(scenario, settings);
    const ShapingLaw& law = *experiment.shaping_law();
    const auto evaluator = law.solution().MakeEvaluator();
    const int n = experiment.info().joints();
    const int inertias = law.answer().arrow() ? 1 : n * n;
    const int zs =
        law.answer().takes_kp() ? experiment.info().input_count() : 0;
    ShapedPoint point(experiment.info());
    const auto values = [&](const VectorXd& q) {
      EXPECT_TRUE(evaluator->Evaluate(q, point));
      VectorXd all(inertias + zs + 1);
      all << (law.answer().arrow() ? One(point.schur)
                                   : VectorXd(point.md.reshaped())),
          point.z.head(zs), point.potential;
      return all;
    };
    const VectorXd q = law.target() + 0.1 * Normals(n, random);
    const MatrixXd measured = Differences(values, q, 1e-5);
    values(q);
    MatrixXd written(measured.rows(), n);
    for (int i = 0; i < n; ++i)
      written.col(i) << (law.answer().arrow()
                             ? One(point.schur_gradient[i])
                             : VectorXd(point.md_gradient[i].reshaped())),
          point.z_jacobian.col(i).head(zs), point.potential_gradient[i];
    ExpectSameRows(written, measured, 1e-5);
  }
}

TEST(Gradients, OfTheCharacteristicField) {
  // One system gives Coast, and the other only its terms.
  for (const std::string& scenario :
       {ScenarioOfFile("three_links.xml"), std::string("pendubot/paper.yaml"),
        std::string(kLopsided)}) {
    SCOPED_TRACE(scenario);
    const auto system = Loaded(scenario).model.system;
    const int n = system->info().joints();
    const int k = system->info().unactuated;
    const Problem problem{system,
                          Vector::Zero(n),
                          0.2 * Matrix::Ones(n, n) + Matrix::Identity(n, n),
                          false,
                          "",
                          true,
                          {}};
    Field field(problem, MakeArrowFlow(problem, false));
    Rates rates{Vector(n - 1)};
    RateGradients gradients{Matrix(n - 1, n - 1), Vector(n - 1), Vector(n - 1)};
    const auto at = [&](const VectorXd& driven) {
      Vector q = Vector::Constant(n, 0.15);
      for (int i = 0; i < n - 1; ++i) q[ActuatedIndex(i, k)] = driven[i];
      return q;
    };
    const VectorXd driven = VectorXd::LinSpaced(n - 1, -0.1, 0.2);
    const MatrixXd measured = Differences(
        [&](const VectorXd& x) {
          EXPECT_TRUE(field.Evaluate(at(x), rates));
          return VectorXd(
              (VectorXd(n + 1) << rates.slope, rates.growth, rates.load)
                  .finished());
        },
        driven);
    ASSERT_TRUE(field.Evaluate(at(driven), rates, gradients));
    MatrixXd written(n + 1, n - 1);
    written << gradients.slope, gradients.growth.transpose(),
        gradients.load.transpose();
    ExpectSameRows(written, measured, 1e-5);
  }
}

TEST(Gradients, OfTheCostOfAGain) {
  const Linearization model(*Loaded("vtol/paper.yaml").model.system,
                            Vector::Zero(3));
  const Weights weights{{1, 2, 3, 4, 5, 6}, {0.5, 2}};
  const Regulator regulator = RequireLqr(model, weights);
  const LqrCost cost(model, weights, regulator);
  Random random(3);
  const VectorXd gain = regulator.gain.reshaped() + 0.05 * Normals(12, random);
  MatrixXd written;
  cost.Of(MatrixXd(gain.reshaped(2, 6)), &written);
  ExpectSameRows(written.reshaped(1, 12),
                 Differences(
                     [&](const VectorXd& x) {
                       return One(cost.Of(MatrixXd(x.reshaped(2, 6))));
                     },
                     gain),
                 1e-6);
}

// The motions are wild, so that they pass every limit.
TEST(Gradients, OfTheCostOfAMotion) {
  Random random(4);
  for (const char* scenario :
       {"cartpole/stepper_swing_up.yaml", "furuta/desk_swing_up.yaml",
        "spidercrane/paper.yaml",
        "{system: {plugin: scene}, scene: ../inputs/cart.xml, actuators: "
        "{drives: {cart: {type: acceleration, max_acceleration: 2}}}}"}) {
    MotionTask task = TaskOf(Loaded(scenario));
    task.keeps_outputs = true;
    const int n = task.joints();
    const Motion guess{6 / task.scale.frequency, task.target().replicate(1, 9)};
    const Waypoints rows{{0},
                         {0.2 * guess.duration, 0.3 * guess.duration},
                         MatrixXd::Constant(1, 2, task.target()[0])};
    const MatrixXd wall =
        MatrixXd::Constant(1, guess.segments() + 1, task.target()[0]);
    const Corridor corridor{wall, wall};
    for (const Timing& timing :
         {Timing(), Timing{true, &rows}, Timing{true, &rows, &corridor}}) {
      for (const double size : {1e-3, 0.02, 0.7}) {
        SCOPED_TRACE(std::string(scenario) + " " + std::to_string(size));
        VectorXd step = size * Normals(7 * n + 1, random);
        step.tail<1>()[0] = timing.fixed ? 0 : 0.7 * size;
        const MatrixXd measured = Differences(
            [&](const VectorXd& x) {
              return One(CostAndGradient(task, guess, timing, x).first);
            },
            step);
        const VectorXd written =
            CostAndGradient(task, guess, timing, step).second;
        ExpectSameRows(written.head(7 * n).transpose(),
                       measured.leftCols(7 * n), 1e-4);
        if (!timing.fixed)
          ExpectSameRows(written.tail<1>(), measured.rightCols<1>(), 1e-4);
      }
    }
  }
}

class GradientsOfAStage : public ::testing::Test {
 protected:
  using Model = StageModel<kAny, kAny>;

  // The last entry of `z` is the input.
  static Model::X StateOf(const VectorXd& z) {
    return View<2 * kAny>(z.data(), 4);
  }
  static Model::U InputOf(const VectorXd& z) {
    return View<kAny>(z.data() + 4, 1);
  }
  template <class Slopes>
  static MatrixXd Joined(const Slopes& slopes) {
    return MatrixXd::NullaryExpr(
        slopes.x.rows(), 5, [&](Eigen::Index i, Eigen::Index j) {
          return j < 4 ? slopes.x(static_cast<int>(i), static_cast<int>(j))
                       : slopes.u(static_cast<int>(i), 0);
        });
  }
  static VectorXd AsVector(const Model::X& x) {
    return Eigen::Map<const VectorXd>(x.data(), 4);
  }

  // A long swing gives the energy at the end a weight.
  static ReplanProblem ProblemOf(const char* scenario, double climb = 10) {
    return {TaskOf(Loaded(scenario)),
            {0, Eigen::Vector2d(0.02, 0.001), Eigen::Vector2d(0.05, 0.0005)},
            20,
            climb};
  }
};

TEST_F(GradientsOfAStage, OfTheMotion) {
  ReplanProblem problem = ProblemOf("pendubot/dfki.yaml");
  Model model(problem);
  const VectorXd z = (VectorXd(5) << 0.7, -1.1, 1, -2, 0.3).finished();
  ExpectSameRows(
      Joined(model.Linearize(StateOf(z), InputOf(z))),
      Differences(
          [&](const VectorXd& at) {
            return VectorXd(
                AsVector(model.Rate(StateOf(at), InputOf(at))).tail(2));
          },
          z),
      1e-5);
  // At rest the slopes are constant, so a stage errs only by its series.
  const VectorXd rest = VectorXd::Zero(5);
  const auto end = [&](const VectorXd& at) {
    Model::X x = StateOf(at);
    model.Advance(x, model.Rate(x, InputOf(at)), InputOf(at), problem.step);
    return AsVector(x);
  };
  // The stage of a stiff machine is made of several steps.
  for (const int parts : {0, 2}) {
    problem.parts = parts;
    ExpectSameRows(
        Joined(model.Discretize(model.Linearize(StateOf(rest), InputOf(rest)))),
        Differences(end, rest), 1e-3);
  }
}

TEST_F(GradientsOfAStage, OfTheCost) {
  // With the last climb, the machine is lower than where it is said to rest.
  for (const auto& [scenario, climb] : {std::pair{"pendubot/dfki.yaml", 10.0},
                                        {"cartpole/stepper_swing_up.yaml", 0.5},
                                        {"pendubot/dfki.yaml", 1.0}}) {
    const ReplanProblem problem = ProblemOf(scenario, climb);
    Model model(problem);
    const StageCost<kAny, kAny> cost(problem);
    const VectorXd z = (VectorXd(5) << 2.5, -1.1, 3, -2, 0.3).finished();
    for (int part = 0; part < (problem.limits.empty() ? 2 : 3); ++part) {
      SCOPED_TRACE(std::string(scenario) + " " + std::to_string(part));
      const auto value = [&](const VectorXd& at, Expansion<kAny, kAny>* sum) {
        const auto slopes = model.Linearize(StateOf(at), InputOf(at));
        const Model::X rate = model.Rate(StateOf(at), InputOf(at));
        return part == 0
                   ? cost.OfStage(StateOf(at), InputOf(at), model.terms(), sum)
               : part == 1 ? cost.OfEnd(StateOf(at), model.terms(), sum)
                           : cost.OfLimits(StateOf(at), rate, InputOf(at),
                                           &slopes, sum);
      };
      Expansion<kAny, kAny> sum(2, 1);
      ASSERT_GT(value(z, &sum), 0);
      ExpectSameRows(
          (VectorXd(5) << AsVector(sum.x), sum.u[0]).finished().transpose(),
          Differences(
              [&](const VectorXd& at) { return One(value(at, nullptr)); }, z),
          1e-5);
    }
  }
}

}  // namespace
}  // namespace kinshape::testing
