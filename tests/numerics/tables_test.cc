// The three tables of curves, on fields whose curves are known.
#include <cmath>

#include <gtest/gtest.h>

#include "kinshape/shaping/curves/table.h"
#include "numerics/machines.h"

namespace kinshape::testing {
namespace {

using FieldAt = std::function<CharacteristicField(double a, double k)>;

class WrittenFlow final : public Flow {
 public:
  explicit WrittenFlow(FieldAt field) : field_(std::move(field)) {}

  std::unique_ptr<Flow> Clone() const override {
    return std::make_unique<WrittenFlow>(field_);
  }
  bool grows() const override { return field_(0.3, 0.3).growth != 0; }
  bool Evaluate(const Vector& q, CharacteristicField& field) override {
    field = field_(q[0], q[1]);
    return true;
  }

 private:
  FieldAt field_;
};

// The system only says that the second of two joints is free.
Field FieldOf(const FieldAt& field) {
  const Problem problem{Loaded("pendubot/paper.yaml").model.system,
                        Vector::Zero(2),
                        Matrix::Identity(2, 2),
                        false,
                        "",
                        true,
                        {}};
  return {problem, std::make_unique<WrittenFlow>(field)};
}

// `exact` gives z, sigma and P.
void ExpectTable(
    const CurveTable* table,
    const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& exact) {
  ASSERT_NE(table, nullptr);
  for (const Vector& q : SampleConfigurations(Vector::Zero(2), 40, 0.9)) {
    CurvePoint point(2);
    ASSERT_EQ(table->Find(q, point), CurveTable::Lookup::kFound)
        << q.transpose();
    EXPECT_LT(
        (Eigen::Vector3d(point.z[0], point.schur, point.potential) - exact(q))
            .norm(),
        1e-8)
        << q.transpose();
    Eigen::MatrixXd written(3, 2);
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

// Along a curve, k - 2 exp(a / 4) - a is constant.
TEST(Tables, ACrossedLineServesAFieldOfTheDrivenCoordinate) {
  const auto rise = [](double a) { return 2 * std::exp(a / 4) + a; };
  const auto table = MakeCrossedTable(FieldOf([](double a, double /*k*/) {
    return CharacteristicField{Eigen::Vector2d(1, std::exp(a / 4) / 2 + 1), 0,
                               std::sin(a)};
  }));
  ExpectTable(table.get(), [&](const Eigen::VectorXd& q) {
    double z = q[0];
    for (int i = 0; i < 60; ++i) z -= (rise(z) - rise(q[0]) + q[1]) / 1.5;
    return Eigen::Vector3d(z, 1, std::cos(z) - std::cos(q[0]));
  });
}

}  // namespace
}  // namespace kinshape::testing
