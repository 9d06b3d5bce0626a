#include "kinshape/plant/base/couplings.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "kinshape/plant/base/rotors.h"
#include "kinshape/support/names.h"

namespace kinshape {
namespace {

// A ratio under this share of the largest in its row is rounding.
constexpr double kNoRatio = 1e-9;

// The position of each hinge and slide as the file draws it.
Eigen::VectorXd DrawnPositions(const mjModel* model) {
  Eigen::VectorXd drawn = Eigen::VectorXd::Zero(model->nv);
  for (int j = 0; j < model->njnt; ++j)
    drawn[model->jnt_dofadr[j]] = model->qpos0[model->jnt_qposadr[j]];
  return drawn;
}

// What one side of an equality is, as a sum of the coordinates.
Eigen::VectorXd SideOf(const mjModel* model, bool tendon, int id,
                       const std::string& label) {
  Eigen::VectorXd side = Eigen::VectorXd::Zero(model->nv);
  if (id < 0) return side;
  if (!tendon) side[model->jnt_dofadr[id]] = 1;
  for (int i = 0; tendon && i < model->tendon_num[id]; ++i) {
    const int wrap = model->tendon_adr[id] + i;
    if (model->wrap_type[wrap] != mjWRAP_JOINT)
      throw InputError(fmt::format(
          "{} holds the spatial {}, whose length is no fixed sum of the "
          "joints; "
          "use a fixed tendon, or state the reduced model as formulas",
          label, Label(model, mjOBJ_TENDON, id)));
    side[model->jnt_dofadr[model->wrap_objid[wrap]]] += model->wrap_prm[wrap];
  }
  return side;
}

// The coordinates that carry a wheel, from the world outwards, less its own.
std::vector<int> CarriersOf(const mjModel* model, const Rotor& wheel) {
  std::vector<int> carriers;
  for (int dof = model->dof_parentid[model->jnt_dofadr[wheel.joint]]; dof >= 0;
       dof = model->dof_parentid[dof])
    carriers.insert(carriers.begin(), dof);
  return carriers;
}

// Returns nullopt unless the wheel has a floor, and slides that no motor lifts
// let it sink onto that floor and travel along it.
std::optional<PlanarWheel> FindRolling(mjModel* model, const mjData* data,
                                       const Rotor& wheel,
                                       const std::vector<int>& driven) {
  const std::optional<double> floor = FindFloor(model, data, wheel.center);
  if (!floor || !wheel.collides || std::abs(wheel.axis.z()) > kAskew)
    return std::nullopt;
  const Point forward = wheel.axis.cross(Point::UnitZ()).normalized();
  const int own = model->jnt_dofadr[wheel.joint];
  Tie slip{"the rolling of " + Label(model, mjOBJ_JOINT, wheel.joint),
           Eigen::VectorXd::Zero(model->nv)};
  Tie height = slip;
  std::vector<int> hinges;
  bool planar = true;
  for (const int dof : CarriersOf(model, wheel)) {
    const Point axis = PointAt(data->xaxis, dof);
    if (model->jnt_type[dof] == mjJNT_SLIDE && hinges.empty()) {
      slip.ratios[dof] = axis.dot(forward);
      height.ratios[dof] = std::ranges::count(driven, dof) == 0 ? axis.z() : 0;
    } else {
      planar =
          planar && hinges.empty() && axis.cross(wheel.axis).norm() < kAskew;
      hinges.push_back(dof);
    }
  }
  if (slip.ratios.norm() < kAskew || height.ratios.norm() < kAskew)
    return std::nullopt;
  if (!planar)
    throw InputError("system.locked",
                     fmt::format("the wheel '{}' rolls in a plane, but '{}' "
                                 "would move its axle; hold "
                                 "that joint with system.locked",
                                 NameOf(model, mjOBJ_JOINT, wheel.joint),
                                 NameOf(model, mjOBJ_JOINT, hinges.back())));
  slip.ratios[own] = -wheel.radius;
  for (const int hinge : hinges) {
    const Point arm = wheel.center - wheel.radius * Point::UnitZ() -
                      PointAt(data->xanchor, hinge);
    const Point motion = PointAt(data->xaxis, hinge).cross(arm);
    slip.ratios[hinge] = motion.dot(forward);
    height.ratios[hinge] =
        std::abs(motion.z()) < 1e-6 * wheel.radius ? 0 : motion.z();
  }
  const Eigen::VectorXd drawn = DrawnPositions(model);
  slip.level = slip.ratios.dot(drawn);
  height.level =
      height.ratios.dot(drawn) + *floor + wheel.radius - wheel.center.z();
  // Forwards is where the slide that the wheel drives increases.
  Eigen::Index slide = 0;
  slip.ratios.head(hinges.empty() ? own : hinges[0])
      .cwiseAbs()
      .maxCoeff(&slide);
  return PlanarWheel{own, model->jnt_bodyid[wheel.joint],
                     std::copysign(wheel.radius, slip.ratios[slide]), slip,
                     height};
}

// About its axle, a body turns without moving that axle, so the constraints of
// rolling are linear. With two axles the body cannot turn at all.
std::vector<PlanarWheel> FindPlanarWheels(mjModel* model, mjData* data,
                                          const std::vector<int>& driven) {
  std::vector<PlanarWheel> wheels;
  if (model->nq != model->nv ||
      !IsEnabled(model, mjDSBL_CONSTRAINT | mjDSBL_CONTACT))
    return wheels;
  // A round body that has wheels of its own is no wheel.
  std::vector<Rotor> rotors = FindRotors(model, data);
  if (std::ranges::none_of(rotors, &Rotor::collides))
    rotors = FindRotors(model, data, /*carriers=*/true);
  for (const Rotor& rotor : rotors) {
    if (!FindRolling(model, data, rotor, driven)) continue;
    if (const int hinge = CarriersOf(model, rotor).back();
        wheels.empty() && model->jnt_type[hinge] == mjJNT_HINGE) {
      const int body = model->jnt_bodyid[hinge];
      Point::Map(Row<3>(model->jnt_pos, hinge)) =
          AxesAt(data->xmat, body).transpose() *
          (rotor.center - PointAt(data->xpos, body));
      mj_kinematics(model, data);
    }
    if (const auto wheel = FindRolling(model, data, rotor, driven))
      wheels.push_back(*wheel);
  }
  return wheels;
}

// Gauss-Jordan elimination, which drops the joints in the given order.
Couplings Eliminate(std::vector<Tie> ties, const std::vector<int>& order) {
  const auto n = std::ssize(order);
  Couplings couplings{{}, Matrix::Identity(n, n), Vector::Zero(n), {}};
  for (Tie& tie : ties) {
    const double size = tie.ratios.norm() > 0 ? tie.ratios.norm() : 1;
    tie = {tie.label, tie.ratios / size, tie.level / size};
  }
  auto unused = ties.begin();
  for (const int joint : order) {
    const auto pivot = std::ranges::max_element(
        unused, ties.end(), {},
        [&](const Tie& tie) { return std::abs(tie.ratios[joint]); });
    if (pivot == ties.end() || std::abs(pivot->ratios[joint]) < kNoRatio)
      continue;
    std::iter_swap(pivot, unused);
    for (Tie& tie : ties) {
      if (&tie == &*unused) continue;
      const double share = tie.ratios[joint] / unused->ratios[joint];
      tie.ratios -= share * unused->ratios;
      tie.level -= share * unused->level;
    }
    couplings.followers.push_back(joint);
    ++unused;
  }
  for (; unused != ties.end(); ++unused) {
    // MuJoCo's constraints are soft, and bear this much in metres or radians.
    constexpr double kGive = 1e-4;
    if (std::abs(unused->level) > kGive)
      throw InputError(
          unused->label +
          " contradicts the other constraints; correct or remove it");
  }
  for (auto tie = ties.begin(); const int joint : couplings.followers) {
    const double own = tie->ratios[joint];
    for (int j = 0; j < n; ++j) {
      const bool counts = j != joint && std::abs(tie->ratios[j]) >
                                            kNoRatio * tie->ratios.norm();
      couplings.ratios(joint, j) = counts ? -tie->ratios[j] / own : 0;
    }
    couplings.offsets[joint] = tie++->level / own;
  }
  return couplings;
}

}  // namespace

std::vector<Tie> ReadEqualities(const mjModel* model) {
  const NewerFields newer(model);
  const auto active =
      newer.eq_active0.empty() ? newer.eq_active : newer.eq_active0;
  std::vector<Tie> ties;
  for (int i = 0;
       i < model->neq && IsEnabled(model, mjDSBL_CONSTRAINT | mjDSBL_EQUALITY);
       ++i) {
    if (!active[i]) continue;
    const std::string label = Label(model, mjOBJ_EQUALITY, i);
    const int type = model->eq_type[i];
    const mjtNum* polynomial = Row<mjNEQDATA>(model->eq_data, i);
    const char* odd = type == mjEQ_CONNECT
                          ? "is a <connect>, which closes a loop"
                      : type == mjEQ_WELD ? "is a <weld>"
                      : type != mjEQ_JOINT && type != mjEQ_TENDON
                          ? "holds no joints or tendons"
                      : model->eq_obj2id[i] >= 0 && !AllZero(polynomial + 2, 3)
                          ? "has a polycoef of more than first degree"
                          : nullptr;
    if (odd != nullptr)
      throw InputError(
          fmt::format("{} {}, and only joints that move in a fixed ratio can "
                      "be reduced; remove it, or "
                      "state the reduced model as formulas",
                      label, odd));
    const Eigen::VectorXd ratios =
        SideOf(model, type == mjEQ_TENDON, model->eq_obj1id[i], label) -
        polynomial[1] *
            SideOf(model, type == mjEQ_TENDON, model->eq_obj2id[i], label);
    ties.push_back(
        {label, ratios, polynomial[0] + ratios.dot(DrawnPositions(model))});
  }
  return ties;
}

Couplings FindCouplings(mjModel* model, const std::vector<Coordinate>& joints,
                        const std::vector<int>& driven,
                        const std::vector<std::string>& wanted) {
  const DataPointer data = MakeData(model);
  mj_kinematics(model, data.get());
  mj_comPos(model, data.get());
  const std::vector<PlanarWheel> wheels =
      FindPlanarWheels(model, data.get(), driven);
  std::vector<Tie> ties = ReadEqualities(model);
  for (const PlanarWheel& wheel : wheels)
    ties.insert(ties.end(), {wheel.height, wheel.slip});

  // A higher rank is kept sooner.
  enum Rank { kRotor, kTyre, kSlide, kLink, kNeeded, kWanted };
  std::vector<Rank> ranks = Mapped(joints, [](const Coordinate& joint) {
    return joint.is_hinge() ? kLink : kSlide;
  });
  for (const Rotor& rotor : FindRotors(model, data.get())) {
    const bool rolls = rotor.collides && model->nq != model->nv;
    ranks[model->jnt_dofadr[rotor.joint]] = rolls ? kTyre : kRotor;
  }
  for (const std::string& name : wanted) {
    if (PlaceOf(joints, name) < std::ssize(joints))
      ranks[PlaceOf(joints, name)] = kWanted;
  }
  const auto eliminate = [&] {
    std::vector<int> order(joints.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](int joint) {
      return std::tuple(ranks[joint], std::ranges::count(driven, joint) > 0,
                        -joint);
    });
    return Eliminate(ties, order);
  };
  // A driven joint that would be a mix of others is kept, so that its motor
  // acts on one coordinate alone.
  Couplings couplings = eliminate();
  for (const int joint : driven) {
    const auto mixed = (couplings.ratios.row(joint).array() != 0).count() > 1;
    const auto wheel =
        std::ranges::find_if(wheels, [&](const PlanarWheel& one) {
          return couplings.ratios.row(one.coordinate)
              .normalized()
              .cwiseAbs()
              .isApprox(couplings.ratios.row(joint).normalized().cwiseAbs());
        });
    if (!mixed) continue;
    Rank& rank = ranks[wheel != wheels.end() ? wheel->coordinate : joint];
    rank = std::max(rank, kNeeded);
  }
  couplings = eliminate();
  couplings.wheels = wheels;
  if (std::ssize(couplings.followers) == std::ssize(joints))
    throw InputError(
        "its constraints leave no joint that can move; remove one");
  return couplings;
}

std::string Describe(const Couplings& couplings,
                     const std::vector<Coordinate>& joints) {
  std::vector<int> followers = couplings.followers;
  std::ranges::sort(followers);
  return ListInWords(Mapped(followers, [&](int follower) {
    std::string sum;
    const auto add = [&](double value, const std::string& factor) {
      if (std::abs(value) < 1e-12) return;
      sum += fmt::format("{}{:.6g}{}",
                         value < 0     ? (sum.empty() ? "-" : " - ")
                         : sum.empty() ? ""
                                       : " + ",
                         std::abs(value), factor);
    };
    for (int j = 0; j < std::ssize(joints); ++j)
      add(couplings.ratios(follower, j), " " + joints[j].name);
    add(couplings.offsets[follower], "");
    return joints[follower].name + " = " + (sum.empty() ? "0" : sum);
  }));
}

}  // namespace kinshape
