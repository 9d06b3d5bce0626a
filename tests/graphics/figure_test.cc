// What is drawn, against geometry and statics.
#include "drawing/figure.h"

#include <gmock/gmock.h>

#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

// The velocity of the point of a body that is now at `at`, while q moves at v.
Point VelocityOf(const Figure& figure, const char* name, const Vector& q,
                 const Vector& v, const Point& at) {
  constexpr double kStep = 1e-7;
  const int body = mj_name2id(figure.model(), mjOBJ_BODY, name);
  const DataPointer data = MakeData(figure.model());
  figure.Pose(figure.Place(q), data.get());
  const Point local =
      AxesAt(data->xmat, body).transpose() * (at - PointAt(data->xpos, body));
  figure.Pose(figure.Place(q + kStep * v), data.get());
  return (PointAt(data->xpos, body) + AxesAt(data->xmat, body) * local - at) /
         kStep;
}

TEST(Figure, TheUpperDiskRollsWithoutSlipping) {
  const Vector q = Eigen::Vector2d(0.7, 0.3);
  const Vector v = Eigen::Vector2d(2, -1);
  for (const auto& [scenario, radius] :
       {std::pair{InputFile("drawn"), 0.15},
        {"{system: {plugin: scene}, scene: ../inputs/disks.xml}", 0.15},
        {"{system: {plugin: disk_on_disk, parameters: {rh: 0.2, ro: 0.03}}}",
         0.2}}) {
    const Figure figure = Figure::Of(PreparePlain(scenario)).value();
    const Point contact = radius * Point(std::sin(q[1]), 0, std::cos(q[1]));
    const Point rim = VelocityOf(figure, "hand", q, v, contact);
    EXPECT_NEAR(rim.norm(), radius * v[0], 1e-6);
    EXPECT_LT((VelocityOf(figure, "object", q, v, contact) - rim).norm(), 1e-5)
        << scenario;
    EXPECT_THAT(figure.warnings(), ::testing::IsEmpty());
  }
}

TEST(Figure, TheInputActsOnThePulleyAndThePullOnTheCart) {
  const Figure figure =
      Figure::Of(
          PreparePlain("{system: {plugin: scene}, scene: ../inputs/belt.xml}"))
          .value();
  const Vector zero = Vector::Zero(2);
  const DataPointer data = MakeData(figure.model());
  figure.PoseFully(figure.Place(zero), data.get());
  const std::vector<Load> loads =
      figure.Loads({0, zero, zero, Vector::Constant(1, 0.2), zero},
                   figure.Place(zero), data.get());
  ASSERT_EQ(loads.size(), 1);
  EXPECT_EQ(loads[0].kind, Load::kTorque);
  EXPECT_EQ(loads[0].at, Point(-0.6, 0, 0));
  EXPECT_EQ(loads[0].vector, Point(0, 0.2, 0));
  // A pull along the top of the pulley is one along the belt.
  const Vector force = figure.Pull(figure.Place(zero), data.get(), 1,
                                   Point(-0.6, 0, 0.02), Point::UnitX());
  EXPECT_NEAR(force[0], 9.81 * 0.03, 1e-12);
  EXPECT_EQ(force[1], 0);
}

}  // namespace
}  // namespace kinshape::testing
