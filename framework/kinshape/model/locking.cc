#include "kinshape/model/locking.h"

#include <algorithm>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/mechanics.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// A system whose free joints `held` stay at `pose`. It serves a Linearization,
// so it leaves out the derivatives of M.
class HeldSystem final : public System {
 public:
  HeldSystem(const System& whole, const Vector& pose,
             const std::vector<int>& held)
      : whole_(whole), pose_(pose) {
    const SystemInfo& all = whole.info();
    info_.inputs = all.inputs;
    std::vector<int> moving;
    for (int i = 0; i < all.joints(); ++i) {
      if (std::ranges::count(held, i) > 0) continue;
      if (all.IsFree(i)) info_.MarkFree(info_.joints());
      info_.coordinates.push_back(all.coordinates[i]);
      moving.push_back(i);
    }
    moving_ = Selection(moving, all.joints());
  }

  const SystemInfo& info() const override { return info_; }
  Vector pose() const { return Times(moving_, pose_); }

  void Evaluate(const Vector& q, Terms& terms) const override {
    Terms all(whole_.info());
    whole_.Evaluate(pose_ + Times(moving_.transpose(), q - pose()), all);
    terms.inertia = Times(moving_, all.inertia, moving_.transpose());
    terms.potential = all.potential;
    terms.potential_gradient = Times(moving_, all.potential_gradient);
    terms.input_matrix = Times(moving_, all.input_matrix);
  }

 private:
  const System& whole_;
  Vector pose_;
  SystemInfo info_;
  Matrix moving_;  // Takes the whole q to that of this system.
};

}  // namespace

// With all free joints held the machine is fully actuated. Each is then let go
// if the machine stays controllable, until none is left that can be.
std::vector<int> UncontrollableJoints(const System& system,
                                      const Vector& target) {
  std::vector<int> held = system.info().FreeJoints();
  for (std::size_t tried = 0; tried < held.size();) {
    std::vector<int> fewer = held;
    std::erase(fewer, held[tried++]);
    const HeldSystem rest(system, target, fewer);
    if (!Linearization(rest, rest.pose()).Controllable()) continue;
    held = fewer;
    tried = 0;
  }
  return held;
}

std::string LockOption(std::vector<JointLock> locked,
                       const std::vector<std::string>& more) {
  for (const std::string& name : more) locked.push_back({name});
  const bool placed = std::ranges::any_of(
      locked, [](const JointLock& lock) { return lock.position.has_value(); });
  std::vector<std::string> entries;
  for (const JointLock& lock : locked) {
    entries.push_back(lock.name);
    if (placed)
      entries.back() +=
          ": " + (lock.position ? ExactNumber(*lock.position) : "null");
  }
  return "--set 'system.locked=" +
         (placed ? "{" + Join(entries) + "}'" : "[" + Join(entries) + "]'");
}

}  // namespace kinshape
