// The tables of curves, on fields whose curves are known.
#include <cmath>

#include <gtest/gtest.h>

#include "kinshape/shaping/curves/table.h"
#include "numerics/machines.h"
#include "testing/machines.h"

namespace kinshape::testing {
namespace {

using FieldAt = std::function<CharacteristicField(const Vector& q)>;

class WrittenFlow final : public Flow {
 public:
  WrittenFlow(FieldAt field, int joints)
      : field_(std::move(field)), joints_(joints) {}

  std::unique_ptr<Flow> Clone() const override {
    return std::make_unique<WrittenFlow>(field_, joints_);
  }
  bool grows() const override {
    return field_(Vector::Constant(joints_, 0.3)).growth != 0;
  }
  bool Evaluate(const Vector& q, CharacteristicField& field) override {
    field = field_(q);
    return true;
  }

 private:
  FieldAt field_;
  int joints_;
};

// The system only says that the last of its joints is free.
Field FieldOf(const FieldAt& field, int n) {
  const Problem problem{
      Loaded(ChainScenario(std::string(n - 1, 'd') + "f", true)).model.system,
      Vector::Zero(n),
      Matrix::Identity(n, n),
      false,
      "",
      true,
      {}};
  return {problem, std::make_unique<WrittenFlow>(field, n)};
}

Field FieldOf(
    const std::function<CharacteristicField(double a, double k)>& field) {
  return FieldOf([field](const Vector& q) { return field(q[0], q[1]); }, 2);
}

// `exact` gives z, sigma and P.
void ExpectTable(
    const CurveTable* table,
    const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& exact,
    int n = 2) {
  ASSERT_NE(table, nullptr);
  for (const Vector& q : SampleConfigurations(Vector::Zero(n), 40, 0.9)) {
    CurvePoint point(n);
    ASSERT_EQ(table->Find(q, point), CurveTable::Lookup::kFound)
        << q.transpose();
    Eigen::VectorXd found(n + 1);
    found << point.z, point.schur, point.potential;
    EXPECT_LT((found - exact(q)).norm(), 1e-8) << q.transpose();
    Eigen::MatrixXd written(n + 1, n);
    written << point.z_jacobian, point.schur_gradient.transpose(),
        point.potential_gradient.transpose();
    ExpectSameRows(written, Differences(exact, q), 1e-6);
  }
}

TEST(Tables, ALineEndsWhereTheFieldTurnsBack) {
  const auto table = MakeLineTable(FieldOf([](double /*a*/, double k) {
    return CharacteristicField{Eigen::Vector2d(1, std::cos(k)), k * std::cos(k),
                               k * std::cos(k)};
  }));
  ExpectTable(table.get(), [](const Eigen::VectorXd& q) {
    const double sigma = std::exp(q[1] * q[1] / 2);
    return Eigen::Vector3d(q[0] - std::atanh(std::sin(q[1])), sigma, sigma - 1);
  });
  CurvePoint point(2);
  EXPECT_EQ(table->Find(Eigen::Vector2d(0, 1.58), point),
            CurveTable::Lookup::kOutsideDomain);
}

// The load is a line in one driven coordinate, and a sinusoid in two others.
TEST(Tables, ALineServesALoadOfSeveralDrivenCoordinates) {
  const auto wave = [](const Eigen::VectorXd& q) {
    return std::cos(q[1] + 0.3) * std::cos(q[2] - 0.5);
  };
  const auto table = MakeLineTable(FieldOf(
      [&](const Vector& q) {
        return CharacteristicField{Eigen::Vector4d(0.5, 0, 0, 1), 0,
                                   (1 + q[0]) * wave(q)};
      },
      4));
  ExpectTable(
      table.get(),
      [&](const Eigen::VectorXd& q) {
        const double k = q[3];
        const double z = q[0] - k / 2;
        return Eigen::Vector<double, 5>(z, q[1], q[2], 1,
                                        (1 + z + k / 4) * k * wave(q));
      },
      4);
}

TEST(Tables, PatchesServeAFieldOfBothCoordinates) {
  const Field field = FieldOf([](double a, double /*k*/) {
    return CharacteristicField{Eigen::Vector2d(a / 2, 1), 0.25, a};
  });
  EXPECT_EQ(MakeLineTable(field), nullptr);
  ExpectTable(MakePatchTable(field).get(), [](const Eigen::VectorXd& q) {
    const double z = q[0] * std::exp(-q[1] / 2);
    return Eigen::Vector3d(z, std::exp(q[1] / 4),
                           z * std::expm1(0.75 * q[1]) / 0.75);
  });
}

// Where the curve on which k - 2 exp(a / 4) - a is constant meets k = 0.
double FootOf(double a, double k) {
  const auto rise = [](double x) { return 2 * std::exp(x / 4) + x; };
  double z = a;
  for (int i = 0; i < 60; ++i) z -= (rise(z) - rise(a) + k) / 1.5;
  return z;
}

TEST(Tables, ACrossedLineServesAFieldOfTheDrivenCoordinate) {
  const auto table = MakeCrossedTable(FieldOf([](double a, double /*k*/) {
    return CharacteristicField{Eigen::Vector2d(1, std::exp(a / 4) / 2 + 1), 0,
                               std::sin(a)};
  }));
  ExpectTable(table.get(), [&](const Eigen::VectorXd& q) {
    const double z = FootOf(q[0], q[1]);
    return Eigen::Vector3d(z, 1, std::cos(z) - std::cos(q[0]));
  });
}

// The same, with a second driven coordinate that grows as exp(a / 3).
TEST(Tables, CrossedPatchesServeAFieldOfTwoDrivenCoordinates) {
  const auto table = MakeCrossedTable(FieldOf(
      [](const Vector& q) {
        return CharacteristicField{
            Eigen::Vector3d(1, q[1] / 3, std::exp(q[0] / 4) / 2 + 1), 0,
            std::sin(q[0]) + q[1]};
      },
      3));
  ExpectTable(
      table.get(),
      [&](const Eigen::VectorXd& q) {
        const double z = FootOf(q[0], q[2]);
        const double second = q[1] * std::exp((z - q[0]) / 3);
        return Eigen::Vector4d(
            z, second, 1, std::cos(z) - std::cos(q[0]) + 3 * (q[1] - second));
      },
      3);
}

}  // namespace
}  // namespace kinshape::testing
