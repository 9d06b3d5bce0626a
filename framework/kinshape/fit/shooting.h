// Fits the unknowns to stretches, each simulated from a state of its own.
#pragma once

#include <vector>

#include "kinshape/fit/quadratic.h"
#include "kinshape/fit/unknowns.h"

namespace kinshape::fit {

// A model is rough or poor if it leaves more than these shares of a joint's
// motion.
inline constexpr double kRoughShare = 0.1;
inline constexpr double kPoorShare = 0.4;

// Root mean squares over stretches, for each joint.
struct Errors {
  // The share of the motion that neither the model nor noise explains, for the
  // joint where it is largest. It is NaN if no joint moves.
  double Unexplained(int* worst = nullptr) const;
  bool Good() const { return Unexplained() <= kPoorShare; }

  Vector error;   // Of the prediction.
  Vector motion;  // What a straight line through each stretch would leave.
  Vector noise;
};

// Where each stretch starts. A fitted start is right if the errors are the
// encoders' noise. If they are the model's, it would hide them.
enum class Starts { kFitted, kMeasured };

// The cost is a robust sum of the squared errors, plus |x|^2 for the distance
// from the user's numbers. The states are eliminated stretch by stretch, so
// time and memory are proportional to the log.
class Shooting {
 public:
  // `unknowns` must outlive this.
  Shooting(const Unknowns& unknowns, std::vector<Stretch> stretches,
           Starts starts, Eigen::VectorXd x, int jobs);

  const Eigen::VectorXd& x() const { return x_; }
  const std::vector<Stretch>& stretches() const { return stretches_; }
  Eigen::MatrixXd Prediction(const Stretch& stretch) const;
  Errors errors() const;
  Starts starts() const { return starts_; }
  double cost() const { return cost_; }

  // Weighs each joint by its present error.
  void Reweigh();
  // Neighbouring errors are alike, so this many count as one.
  double redundancy() const { return redundancy_; }
  void SetRedundancy(double redundancy);

  // Goes to `x`, and fits the states again.
  void MoveTo(const Eigen::VectorXd& x);
  // Changes the entries of x that `free` lists.
  void Solve(const std::vector<int>& free, int most_steps);

  // The equations of the data alone, for consecutive groups of stretches.
  std::vector<Quadratic> Linearize(const std::vector<int>& free);

 private:
  // What is known of a stretch, besides its state.
  struct Local {
    double cost = 0;
    Eigen::VectorXd step;   // Towards the best state.
    Eigen::MatrixXd slope;  // Of the best state, by the free unknowns.
    Eigen::VectorXd trial;  // The state of the last Try.
  };

  template <class Work>
  void ForEachStretch(const Work& work) const;
  std::int64_t groups() const;
  Eigen::VectorXd Residuals(const RigModel& model, const Stretch& stretch,
                            const Forcing& forcing,
                            const Eigen::VectorXd& state) const;
  double Loss(const Eigen::VectorXd& residuals) const;
  Eigen::MatrixXd ProjectOutState(const Stretch& stretch,
                                  const Forcing& forcing,
                                  Eigen::MatrixXd& columns) const;
  void LinearizeStretch(std::size_t k, const std::vector<RigModel>& moved,
                        Quadratic& sum);
  // Returns the cost at `x`, which is `move` from the last linearisation.
  double Try(const Eigen::VectorXd& x, const Eigen::VectorXd& move);
  void Accept();
  void FitStates();

  const Unknowns& unknowns_;
  std::vector<Stretch> stretches_;
  std::vector<Local> locals_;
  Starts starts_;
  int jobs_;
  Eigen::VectorXd x_;
  RigModel model_;
  double cost_ = 0;
  Eigen::VectorXd tried_x_;
  RigModel tried_model_;
  double tried_cost_ = 0;
  double step_;
  Vector sigma_;
  double redundancy_;
};

}  // namespace kinshape::fit
