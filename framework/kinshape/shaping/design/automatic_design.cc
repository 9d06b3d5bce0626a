#include <algorithm>
#include <cmath>
#include <utility>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/shaping/design/design_parameters.h"
#include "kinshape/shaping/design/lqr_cost.h"
#include "kinshape/shaping/design/searches.h"
#include "kinshape/support/random.h"

namespace kinshape {
namespace {

// G' A G
Matrix SeenByInputs(const Matrix& g, const Matrix& a) {
  return Times(g.transpose(), a, g);
}

using Eigen::MatrixXd;

MatrixXd GainOf(const Linearization& model, const DesignParameters& design) {
  return LocalShape(model, design.InverseInertia(model.k))
      .Gain(model, *design.kp, *design.kv);
}

// Sets a, b and schur from the rows of W. Exact if W is an arrow.
void SetArrow(const Matrix& w, int k, DesignParameters& parameters) {
  const int m = static_cast<int>(w.rows()) - 1;
  const Matrix md = Inverse(w);
  parameters.a = parameters.b = Vector(m);
  for (int i = 0; i < m; ++i) {
    const int j = ActuatedIndex(i, k);
    (*parameters.a)[i] = w(j, j);
    (*parameters.b)[i] = -w(j, j) * md(j, k) / md(k, k);
  }
  parameters.schur = 1 / md(k, k);
}

// Scaling W and Kp up and Kv down by one factor leaves the law unchanged.
void Rescale(double factor, DesignParameters& parameters) {
  if (parameters.md) {
    *parameters.md /= factor;
  } else {
    *parameters.a *= factor;
    *parameters.b *= factor;
    *parameters.schur *= factor;
  }
  *parameters.kp *= factor;
  *parameters.kv /= factor;
}

// Unless a given parameter fixes that factor, it is the power of ten that
// brings det(Md) nearest to det(M). Hd is then of the size of the machine's
// energy.
void ScaleLikeMachine(const Linearization& model, const DesignParameters& given,
                      DesignParameters& parameters) {
  if (given.md || given.a || given.schur || given.kp || given.kv ||
      (given.b && !given.b->isZero(0)))
    return;
  double digits = 0;
  for (const auto& ratio :
       Eigenvalues(Times(parameters.InverseInertia(model.k), model.inertia)))
    digits += std::log10(std::abs(ratio)) / model.joints();
  if (std::isfinite(digits))
    Rescale(std::pow(10, -std::round(digits)), parameters);
}

// Overwrites `parameters` with the given ones. It first rescales them, which
// leaves the law unchanged, to match the size of the first that is given.
DesignParameters ApplyGiven(const DesignParameters& given, int k,
                            DesignParameters parameters) {
  if (given.md) {
    Rescale(
        given.InverseInertia(k).norm() / parameters.InverseInertia(k).norm(),
        parameters);
    parameters.a = parameters.b = std::nullopt;
    parameters.schur = std::nullopt;
    parameters.md = given.md;
  } else if (given.a) {
    Rescale(given.a->norm() / parameters.a->norm(), parameters);
  } else if (given.schur) {
    Rescale(std::abs(*given.schur / *parameters.schur), parameters);
  } else if (given.b && given.b->norm() * parameters.b->norm() > 0) {
    Rescale(given.b->norm() / parameters.b->norm(), parameters);
  } else if (given.kp && !given.kp->isZero(0)) {
    Rescale(given.kp->norm() / parameters.kp->norm(), parameters);
  } else if (given.kv) {
    Rescale(parameters.kv->norm() / given.kv->norm(), parameters);
  } else {
    Rescale(parameters.md ? parameters.md->diagonal().maxCoeff()
                          : 1 / (*parameters.a)[0],
            parameters);
    if (parameters.a) (*parameters.a)[0] = 1;
  }
  if (given.a) parameters.a = given.a;
  if (given.b) parameters.b = given.b;
  if (given.schur) parameters.schur = given.schur;
  if (given.kp) parameters.kp = given.kp;
  if (given.kv) parameters.kv = given.kv;
  parameters.schur_formula = given.schur_formula;
  return parameters;
}

// The gain on the velocities that the design must supply itself, since the law
// also cancels the damping of the driven joints.
Matrix ShapedVelocityGain(const Linearization& model, const MatrixXd& gain) {
  return gain.rightCols(model.joints()) +
         PseudoInverse(model.input_matrix) * model.damping.asDiagonal();
}

// Returns the design for two joints that has exactly this gain. With Kv = 1,
// G'W M is the velocity gain, and the Hessian M W (stiffness + G Kq) is
// symmetric: three linear equations for W.
DesignParameters MatchGain(const Linearization& model, const MatrixXd& gain) {
  const Matrix closed_stiffness =
      model.stiffness + Times(model.input_matrix, gain.leftCols(2));
  const auto symmetric = [](const Eigen::Vector3d& entries) {
    return (Matrix(2, 2) << entries[0], entries[1], entries[1], entries[2])
        .finished();
  };
  Eigen::Matrix3d equations;
  for (int entry = 0; entry < 3; ++entry) {
    const Matrix w = symmetric(Eigen::Vector3d::Unit(entry));
    const Matrix hessian = Times(model.inertia, w, closed_stiffness);
    equations.col(entry) << Times(w, model.input_matrix),
        hessian(0, 1) - hessian(1, 0);
  }
  Eigen::Vector3d right_side;
  right_side << Times(model.inertia_inverse,
                      ShapedVelocityGain(model, gain).transpose()),
      0;
  const Matrix w = symmetric(Times(Inverse(equations), right_side));
  const Matrix hessian = Times(model.inertia, w, closed_stiffness);
  DesignParameters parameters;
  SetArrow(w, model.k, parameters);
  parameters.kp = model.DecoupledKp(
      Matrix::Constant(1, 1, hessian(1 - model.k, 1 - model.k)));
  parameters.kv = Matrix::Identity(1, 1);
  return parameters;
}

void RoundParameters(const DesignParameters& given,
                     DesignParameters& parameters) {
  for (const auto member :
       {&DesignParameters::md, &DesignParameters::kp, &DesignParameters::kv}) {
    if (!(given.*member) && parameters.*member)
      parameters.*member = RoundDesigned(*(parameters.*member));
  }
  if (parameters.md) return;
  Vector& a = *parameters.a;
  Vector& b = *parameters.b;
  for (int i = 0; i < a.size(); ++i) {
    if (!given.a) a[i] = RoundDesigned(a[i]);
    if (!given.b)
      b[i] = RoundDesigned(b[i], std::sqrt(a[i] * *parameters.schur));
  }
  if (!given.schur) parameters.schur = RoundDesigned(*parameters.schur);
}

class CostSearch {
 public:
  CostSearch(const Linearization& model, const Weights& weights,
             const Regulator& regulator, const DesignParameters& given,
             bool full_matrix)
      : model_(model),

        regulator_(regulator),
        given_(given),
        full_matrix_(full_matrix),
        cost_(model, weights, regulator) {}

  DesignParameters Run(std::vector<DesignParameters> guesses) const {
    // The momentum that the LQR leaves undamped is the natural direction of w.
    const Vector undamped = CrossProduct(
        Times(model_.inertia_inverse,
              ShapedVelocityGain(model_, regulator_.gain).transpose()));
    for (const double share : {1.0, 1e-1, 1e1, 1e-2, 1e2, 1e-3, 1e3}) {
      guesses.push_back(Guess(undamped, share));
    }
    Random random(2);
    for (int draw = 0; draw < 200; ++draw) {
      Vector direction = model_.inertia.diagonal().cwiseSqrt();
      for (double& entry : direction)
        entry *= random.Normal() * std::exp(random.Normal());
      guesses.push_back(Guess(direction, std::exp(4 * random.Normal())));
    }
    std::vector<std::pair<double, std::size_t>> ranking;
    for (std::size_t i = 0; i < guesses.size(); ++i)
      ranking.emplace_back(Cost(guesses[i]), i);
    std::ranges::sort(ranking);

    DesignParameters best = guesses[ranking[0].second];
    double best_cost = ranking[0].first;
    const int descents = model_.joints() <= 4 ? 4 : 1;
    for (int i = 0; i < descents && ranking[i].first < LqrCost::kInvalid; ++i) {
      const DesignParameters found =
          Descend(Descend(guesses[ranking[i].second]));
      if (const double cost = Cost(found); cost < best_cost) {
        best = found;
        best_cost = cost;
      }
    }
    ScaleLikeMachine(model_, given_, best);
    DesignParameters rounded = best;
    RoundParameters(given_, rounded);
    return Cost(rounded) < best_cost + 1e-3 ? rounded : best;
  }

 private:
  // Returns design parameters with Md annihilator' along `direction`, and gains
  // that give about the LQR's bandwidth.
  DesignParameters Guess(const Vector& direction, double share) const {
    const Matrix& g = model_.input_matrix;
    const Vector driven =
        SeenByInputs(g, model_.inertia_inverse).diagonal().cwiseInverse();
    const Matrix md =
        Times(g * driven.asDiagonal(), g.transpose()) +
        share / direction.dot(Times(model_.inertia_inverse, direction)) *
            Times(direction, direction.transpose());
    DesignParameters parameters;
    if (full_matrix_) {
      parameters.md = 0.5 * (md + md.transpose());
    } else {
      SetArrow(InvertPositive(md), model_.k, parameters);
    }
    SetGains(parameters);
    parameters = ApplyGiven(given_, model_.k, parameters);
    SetGains(parameters);
    if (given_.kp) parameters.kp = given_.kp;
    if (given_.kv) parameters.kv = given_.kv;
    return parameters;
  }

  void SetGains(DesignParameters& parameters) const {
    const LocalShape shape(model_, parameters.InverseInertia(model_.k));
    const Matrix reach = Times(shape.z_jacobian, model_.inertia_inverse);
    const auto inverse = [&](const Matrix& matrix) -> Matrix {
      const Matrix result = InvertPositive(matrix);
      if (!Cholesky(result))
        return Matrix::Identity(matrix.rows(), matrix.rows());
      return 0.5 * (result + result.transpose());
    };
    parameters.kp = cost_.frequency() * cost_.frequency() *
                    inverse(Times(reach, shape.md, reach.transpose()));
    if (shape.proposition_1 > 0) *parameters.kp += shape.least_kp;
    parameters.kp = model_.DecoupledKp(*parameters.kp);
    parameters.kv = 2 * cost_.frequency() *
                    inverse(SeenByInputs(model_.input_matrix, shape.w));
  }

  LqrCost::Gain GainIfValid(const DesignParameters& parameters) const {
    if (!IsValidDesign(model_, parameters)) return std::nullopt;
    return GainOf(model_, parameters);
  }

  double Cost(const DesignParameters& parameters) const {
    return cost_.Of(GainIfValid(parameters));
  }

  DesignParameters Descend(const DesignParameters& start) const {
    const ParameterSpace space(model_, given_, start);
    return space.At(
        cost_.Descend(space.size(), [&](const std::vector<double>& x) {
          return GainIfValid(space.At(x));
        }));
  }

  const Linearization& model_;

  const Regulator& regulator_;
  const DesignParameters& given_;
  bool full_matrix_;
  LqrCost cost_;
};

}  // namespace

DesignParameters CompleteParameters(const Linearization& model,
                                    const Weights& weights,
                                    const Regulator& regulator,
                                    const DesignParameters& given,
                                    bool full_matrix) {
  std::vector<DesignParameters> guesses;
  if (model.joints() == 2) {
    DesignParameters matched =
        ApplyGiven(given, model.k, MatchGain(model, regulator.gain));
    if (IsValidDesign(model, matched)) {
      const MatrixXd gain = GainOf(model, matched);
      if ((gain - regulator.gain).norm() <= 1e-7 * gain.norm()) {
        ScaleLikeMachine(model, given, matched);
        return matched;
      }
      guesses.push_back(matched);
    }
  }
  const bool as_matrix =
      given.md || (full_matrix && !given.a && !given.b && !given.schur);
  return CostSearch(model, weights, regulator, given, as_matrix)
      .Run(std::move(guesses));
}

}  // namespace kinshape
