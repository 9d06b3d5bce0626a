#include "kinshape/plant/base/state_reader.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "kinshape/model/turns.h"

namespace kinshape {
namespace {

double NearestTurn(double angle, double target) {
  return target + std::remainder(angle - target, kFullTurn);
}

}  // namespace

StateReader::StateReader(const Machine& machine, const Vector& target)
    : machine_(machine), target_(target) {
  const SceneModel* scene = machine.scene.get();
  if (scene == nullptr) return;
  const int own = static_cast<int>(scene->moves().size());
  const int added = scene->base().coordinates;
  if (added < kBaseSize) sizes_.push_back({own + added, own + added});
  if (added > 0) sizes_.push_back({own + kBaseSize + 1, own + kBaseSize});
}

bool StateReader::Read(std::span<const double> qpos,
                       std::span<const double> qvel, Vector& q,
                       Vector& v) const {
  return Convert(qpos, qvel, false, q, v);
}

bool StateReader::Follow(std::span<const double> qpos,
                         std::span<const double> qvel, Vector& q, Vector& v) {
  Vector by_wheels;
  Vector unused;
  if (!Read(qpos, qvel, q, v) || !Convert(qpos, qvel, true, by_wheels, unused))
    return false;
  if (!slip_ && q.allFinite() && by_wheels.allFinite()) slip_ = q - by_wheels;
  if (slip_) q = by_wheels + *slip_;
  return true;
}

bool StateReader::Convert(std::span<const double> qpos,
                          std::span<const double> qvel, bool by_wheels,
                          Vector& q, Vector& v) const {
  const auto size = std::ranges::find(sizes_, std::ssize(qpos), &Sizes::qpos);
  if (size == sizes_.end() || (!qvel.empty() && std::ssize(qvel) != size->qvel))
    return false;
  const SceneModel& scene = *machine_.scene;
  const Base& base = scene.base();
  const int added = base.coordinates;
  const std::vector<bool>& moves = scene.moves();
  Vector position(scene.info().joints());
  Vector velocity = Vector::Zero(position.size());
  std::array<double, kBaseSize> pose{};
  std::array<double, kBaseSize> rates{};
  if (size->qpos > size->qvel) {
    BasePose::ReadPosition(base, qpos.data(), pose.data());
    if (!qvel.empty())
      BasePose(base, pose.data()).ReadVelocity(qvel.data(), rates.data());
  } else {
    std::copy_n(qpos.begin(), added, pose.end() - added);
    if (!qvel.empty()) std::copy_n(qvel.begin(), added, rates.end() - added);
  }
  std::copy(pose.end() - added, pose.end(), position.data());
  std::copy(rates.end() - added, rates.end(), velocity.data());
  for (int from = 0, to = added; from < std::ssize(moves); ++from) {
    if (!moves[from]) continue;
    if (!qvel.empty()) velocity[to] = qvel.last(moves.size())[from];
    position[to++] = qpos.last(moves.size())[from];
  }
  const Reduction* reduction = scene.reduction();
  q = reduction != nullptr ? reduction->gather.lazyProduct(position) : position;
  v = reduction != nullptr ? reduction->gather.lazyProduct(velocity) : velocity;
  if (machine_.yields()) machine_.ReadRigid(position, velocity, q, v);
  if (base.kind == BaseKind::kFree)
    q[kYaw] = NearestTurn(q[kYaw], target_[kYaw]);
  if (base.kind == BaseKind::kRolling && !by_wheels)
    ReadBalancer(position, velocity, q, v);
  return true;
}

// The wheels lose the place once they slip, and the free joint does not. A
// servo's command is relative to its wheel, though, so it needs that reading.
void StateReader::ReadBalancer(const Vector& position, const Vector& velocity,
                               Vector& q, Vector& v) const {
  const double radius = machine_.scene->base().size;
  const auto travel = [&](const Vector& whole) {
    return std::cos(position[kYaw]) * whole[kForward] +
           std::sin(position[kYaw]) * whole[kLeft] - radius * whole[kPitch];
  };
  bool servo = false;
  for (const Input& input : machine_.system->info().inputs) {
    if (!input.drive || input.drive->other_share == 0) continue;
    if (input.drive->per_position != 0) return;
    servo = true;
  }
  q[kTravel] = travel(position - machine_.scene->reduction()->rest);
  q[kHeading] = NearestTurn(position[kYaw], target_[kHeading]);
  if (servo) return;
  v[kTravel] = travel(velocity);
  v[kHeading] = velocity[kYaw];
}

}  // namespace kinshape
