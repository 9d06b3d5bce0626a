// A k-d tree of boxes is flooded from the target. A box is split until it lies
// above the level, where the flood stops, or until it meets the conditions. A
// box that is settled stays so at every lower level, so the level can be
// lowered during the flood. How it is lowered has no bearing on the proof's
// soundness.
#include "kinshape/symbolic/prover.h"

#include <algorithm>
#include <deque>

#include "kinshape/support/cancellation.h"
#include "kinshape/symbolic/conditions.h"

namespace kinshape::symbolic {
namespace {

class Prover {
 public:
  Prover(const DesignTerms& design, const std::vector<Bound>& bounds,
         BoxEvaluator& evaluator, double level, const ProofOptions& options)
      : design_(design),
        evaluator_(evaluator),
        conditions_(design, bounds, evaluator, level),
        options_(options),
        n_(evaluator.axes()),
        proof_{level, ""},
        least_level_(1e-6 * level),
        work_before_(evaluator.work()) {
    // The ends are uneven, so that the target is on no box's face.
    constexpr Enclosure kFar{-1e6, 1.1e6};
    constexpr double kRounding = 1e-9;
    const Enclosure integrated = evaluator.integrated();
    const double origin = target_[n_ - 1] = design.integration.origin;
    for (int j = 0; j < n_ - 1; ++j) {
      root_[j] = j != design.foot_axis
                     ? kFar
                     : Enclosure{integrated.lower - origin + kRounding,
                                 integrated.upper - origin - kRounding};
    }
    root_[n_ - 1] = integrated;
    cells_.push_back({root_});
  }

  Proof Prove() {
    // A flood is blocked where it may have leaked over a ridge, through boxes
    // that hold points on both sides. Those boxes are then made finer.
    while (!Flood() && proof_.level > 0)
      ridge_resolution_ = std::min(0.25, ridge_resolution_ / 4);
    for (const Cell& cell : cells_) {
      if (cell.flood == flood_ && cell.center_vd < proof_.level)
        proof_.points.push_back(CenterOf(cell.box));
    }
    return proof_;
  }

 private:
  struct Cell {
    Box box;
    bool settled = false;
    int children = 0;  // The index of the first of two, if it is split.
    Enclosure vd = {};
    double center_vd = 0;
    int axis = 0;        // The one along which to split it.
    bool rises = false;  // Whether Vd surely rises along rays from the target.
    int flood = 0;       // The last one that reached it.
  };

  static Point CenterOf(const Box& box) {
    Point center;
    std::ranges::transform(box, center.begin(), &Enclosure::middle);
    return center;
  }

  // Returns true if the flood ends with every box that it touches settled.
  bool Flood() {
    ++flood_;
    blocked_ = false;
    pending_.clear();
    Box start{};
    start[n_ - 1] = Enclosure::Of(target_[n_ - 1]);
    if (!(RidgeTo(target_) < proof_.level)) Lower(0, "the edge of the domain");
    Visit(0, start);
    for (; !pending_.empty() && !blocked_; pending_.pop_front()) {
      ThrowIfCancelled();
      const Cell cell = cells_[pending_.front()];
      if (cell.vd.lower <= proof_.level) Visit(0, cell.box);
    }
    return !blocked_;
  }

  // Reaches the leaves under cell `i` that touch the box `near`.
  void Visit(int i, const Box& near) {
    ++visits_;
    for (int j = 0; j < n_; ++j) {
      const Enclosure side = cells_[i].box[j];
      if (side.lower > near[j].upper || side.upper < near[j].lower) return;
    }
    while (!blocked_ && !cells_[i].settled && cells_[i].children == 0)
      Classify(i);
    if (blocked_) return;
    if (cells_[i].children == 0 && MayHoldRidge(cells_[i])) Split(i);
    if (const int children = cells_[i].children; children != 0) {
      Visit(children, near);
      Visit(children + 1, near);
    } else if (Cell& cell = cells_[i];
               cell.flood != flood_ && cell.vd.lower <= proof_.level) {
      cell.flood = flood_;
      pending_.push_back(i);
    }
  }

  bool MayHoldRidge(const Cell& cell) const {
    return !cell.rises && cell.vd.lower <= proof_.level &&
           cell.vd.upper > proof_.level &&
           cell.vd.width() > ridge_resolution_ * proof_.level;
  }

  // Settles the cell, or splits it, or lowers the level, or blocks the flood.
  void Classify(int i) {
    constexpr double kNarrowest = 1e-8;
    constexpr double kFinestRidge = 2e-3;
    // A box that reaches far above the level would lead the flood astray.
    constexpr double kHighest = 3;
    SpendBudget();
    Cell& cell = cells_[i];
    evaluator_.Enter(cell.box);
    const Jet vd = evaluator_(design_.vd);
    cell.vd = vd.range;
    cell.center_vd = vd.center.middle();
    cell.axis = conditions_.WorstAxis(cell.box, {{design_.vd, 1}});
    Enclosure outwards;
    for (int j = 0; j < n_; ++j)
      outwards =
          outwards + vd.slope[j] * (cell.box[j] - Enclosure::Of(target_[j]));
    cell.rises = outwards.lower > 0;
    std::optional<Doubt> doubt;
    if (!(vd.range.lower > proof_.level)) {
      if (!vd.range.defined() || TouchesRoot(cell.box)) {
        doubt = {"the end of the range that the proof covers", cell.axis,
                 vd.range.upper <= proof_.level ? vd.range.upper : kInfinity};
      } else if (vd.range.upper > kHighest * proof_.level) {
        doubt = {"the steepness of Vd", cell.axis};
      } else {
        doubt = conditions_.Test(cell.box, proof_.level);
      }
    }
    cell.settled = !doubt;
    if (cell.settled) return;
    const Enclosure side = cell.box[cell.axis = doubt->axis];
    if (side.width() < kNarrowest * (1 + side.magnitude()))
      doubt->fails_from = vd.range.defined() ? vd.range.lower : 0;
    if (doubt->fails_from == kInfinity) return Split(i);
    // A failure beyond a ridge says nothing of the levels under that ridge.
    const double ridge = RidgeTo(CenterOf(cell.box));
    const bool beyond =
        !(ridge <= doubt->fails_from + kFinestRidge * proof_.level) &&
        ridge_resolution_ > kFinestRidge;
    blocked_ = blocked_ || beyond;
    Lower((1 - kProofMargin) * (beyond ? ridge : doubt->fails_from),
          doubt->what);
  }

  bool TouchesRoot(const Box& box) const {
    for (int j = 0; j < n_; ++j) {
      if (box[j].lower <= root_[j].lower || box[j].upper >= root_[j].upper)
        return true;
    }
    return false;
  }

  void Split(int i) {
    Cell& cell = cells_[i];
    Cell low{cell.box};
    Cell high{cell.box};
    low.box[cell.axis].upper = high.box[cell.axis].lower =
        cell.box[cell.axis].middle();
    cell.children = static_cast<int>(cells_.size());
    cells_.insert(cells_.end(), {low, high});
  }

  // The highest Vd at samples of the straight line from the target.
  double RidgeTo(const Point& end) {
    constexpr int kSteps = 32;
    double ridge = -kInfinity;
    for (int step = 1; step <= kSteps; ++step) {
      Point point{};
      for (int j = 0; j < n_; ++j)
        point[j] = std::lerp(target_[j], end[j], 1.0 * step / kSteps);
      evaluator_.Enter(point);
      const Enclosure vd = evaluator_(design_.vd).range;
      ridge = vd.defined() ? std::max(ridge, vd.upper) : kInfinity;
    }
    return ridge;
  }

  void Lower(double level, const char* cause) {
    if (!(level < proof_.level)) return;
    const bool gives_up = !options_.may_lower || level < least_level_;
    proof_ = {gives_up ? 0 : level, cause};
    blocked_ = blocked_ || gives_up;
  }

  // A lower level is cheaper to prove, so each quarter of the budget that has
  // been spent lowers it further. The last one ends the proof.
  void SpendBudget() {
    constexpr std::array kShares{0.98, 0.9, 0.6, 0.0};
    constexpr int kVisitsPerNode = 4;
    const std::int64_t work =
        evaluator_.work() - work_before_ + visits_ / kVisitsPerNode;
    if (quarters_ == 4 || work < (quarters_ + 1) * (options_.budget / 4))
      return;
    const double share = kShares[quarters_++];
    if (options_.may_lower || share == 0)
      Lower(share * proof_.level, "the budget of the proof");
  }

  const DesignTerms& design_;
  BoxEvaluator& evaluator_;
  Conditions conditions_;
  ProofOptions options_;
  int n_;
  Proof proof_;
  double least_level_;
  std::int64_t work_before_;
  std::int64_t visits_ = 0;
  int quarters_ = 0;
  Point target_{};
  Box root_{};
  std::vector<Cell> cells_;
  std::deque<int> pending_;
  int flood_ = 0;
  bool blocked_ = false;
  double ridge_resolution_ = kInfinity;  // As a share of the level.
};

}  // namespace

Proof ProveLevel(const DesignTerms& design, const std::vector<Bound>& bounds,
                 BoxEvaluator& evaluator, double level,
                 const ProofOptions& options) {
  return Prover(design, bounds, evaluator, level, options).Prove();
}

}  // namespace kinshape::symbolic
