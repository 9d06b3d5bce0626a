// A system read from an MJCF or URDF file. It does its own kinematics on
// MuJoCo's compiled model, because the law needs exact derivatives of M.
#include <optional>
#include <utility>

#include "kinshape/model/mechanics.h"
#include "link_pair.h"
#include "tree.h"

namespace kinshape {
namespace {

class SceneSystem final : public System {
 public:
  explicit SceneSystem(SceneSource source)
      : source_(std::move(source)), tree_(source_), info_(tree_.info) {
    const std::vector<Link>& links = tree_.links;
    if (links.size() == 2 && info_.input_count() == 1 && links[1].parent == 0 &&
        tree_.lifts.empty() && tree_.thrusters.empty())
      pair_.emplace(links[0], links[1], tree_.gravity,
                    tree_.reference_input_matrix);
    Terms terms(info_);
    Evaluate(SampleConfigurations(Vector::Zero(info_.joints()), 1, 0.01)[0],
             terms);
    const std::vector<int> free = FreeJointsOf(terms.input_matrix);
    for (const int joint : free)
      info_.MarkFree(free.size() == 1 ? FreeJoint() : joint);
  }

  const SystemInfo& info() const override { return info_; }
  void Evaluate(const Vector& q, Terms& terms) const override {
    pair_ ? pair_->Evaluate(q, terms) : tree_.Evaluate(q, terms);
  }
  bool Coast(const Vector& q, const Vector& p, int k,
             Coasting& coasting) const override {
    return pair_ ? pair_->Coast(q, p, k, coasting)
                 : tree_.Coast(q, p, k, coasting);
  }
  SceneSource scene() const override { return source_; }

 private:
  // Returns the joint that no input acts on. If the inputs act on every joint,
  // as thrusters do, it is the joint that changes G most, or for a constant G
  // the one with the smallest row.
  int FreeJoint() const {
    const int n = info_.joints();
    Terms here(info_);
    Terms moved(info_);
    Vector reached = Vector::Zero(n);
    Vector turns = Vector::Zero(n);
    for (const Vector& q : SampleConfigurations(Vector::Zero(n), 4, 1)) {
      Evaluate(q, here);
      reached += here.input_matrix.rowwise().norm();
      for (int j = 0; j < n; ++j) {
        Evaluate(q + Vector::Unit(n, j), moved);
        turns[j] += (moved.input_matrix - here.input_matrix).norm();
      }
    }
    int joint = 0;
    const double rounding = 1e-11 * reached.norm();
    if (reached.minCoeff(&joint) > rounding && turns.maxCoeff() > rounding)
      turns.maxCoeff(&joint);
    return joint;
  }

  SceneSource source_;
  Tree tree_;
  std::optional<LinkPair> pair_;  // Set if the tree is a plain two-link chain.
  SystemInfo info_;
};

class ScenePlugin final : public SystemPlugin {
 public:
  PluginInfo info() const override {
    return {
        "scene",
        "1.0",
        "any MJCF or URDF file of hinges and slides, named by `scene`",
        {{"mass_scale", 1, "", "factor on every body's mass and inertia",
          Range::kPositive},
         {"tip_mass_scale", 1, "",
          "further factor on the body of the last joint", Range::kPositive}}};
  }

  bool reads_scene() const override { return true; }

  std::shared_ptr<const System> Create(
      const SystemRequest& request) const override {
    SceneSource source;
    source.path = request.scene_path;
    source.actuated = request.actuated;
    source.locked = request.locked;
    source.changes = request.changes;
    source.compiled = request.compiled;
    source.base = request.base;
    source.mass_scale = request.parameters.at("mass_scale");
    source.tip_mass_scale = request.parameters.at("tip_mass_scale");
    return std::make_shared<SceneSystem>(source);
  }
};

}  // namespace
}  // namespace kinshape

KINSHAPE_EXPORT_PLUGIN(kinshape::ScenePlugin())
