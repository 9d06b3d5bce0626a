// When all curves are translates of one, z = q_a - shift(q_k) and sigma =
// sigma(q_k), and what is left are quadratures in q_k.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "kinshape/math/chebyshev.h"
#include "kinshape/math/sized.h"
#include "kinshape/shaping/curves/table.h"
#include "kinshape/shaping/curves/translations.h"

namespace kinshape {
namespace {

using chebyshev::Integrate;
using chebyshev::kNodes;

constexpr double kLargestLogSigma = 230;

// The functions of q_k are, in order: the m shifts, sigma, and P on each curve.
class LineTable final : public CurveTable {
 public:
  LineTable(Field& field, Translations translations)
      : m_(field.joints() - 1),
        k_(field.k()),
        target_(field.target()),
        translations_(std::move(translations)),
        curves_(translations_.curves()),
        functions_(m_ + 1 + curves_),
        grows_(field.grows()) {
    TabulateSide(field, -1, sides_[0]);
    TabulateSide(field, 1, sides_[1]);
  }

  Lookup Find(const Vector& q, CurvePoint& point) const override {
    const double offset = q[k_] - target_[k_];
    const Side& side = sides_[offset < 0 ? 0 : 1];
    const double distance = std::abs(offset);
    if (side.ends.empty() || !(distance < side.ends.back())) {
      return side.ends_at_edge ? Lookup::kOutsideDomain : Lookup::kNotTabulated;
    }
    std::size_t index = 0;
    // Runs spend most time in the first pieces.
    while (distance >= side.ends[index]) ++index;
    const Piece& piece = side.pieces[index];
    const double x = (offset - piece.center) * piece.inverse_half_width;

    if (m_ == 1) {
      Fill<1>(piece.functions.data(), x, q, point);
    } else if (m_ == 2) {
      Fill<2>(piece.functions.data(), x, q, point);
    } else {
      Fill<kAny>(piece.functions.data(), x, q, point);
    }
    // On the section, z and P are known exactly.
    if (offset == 0) {
      point.potential = 0;
      for (int i = 0; i < m_; ++i)
        point.z[i] = q[ActuatedIndex(i, k_)] - target_[ActuatedIndex(i, k_)];
    }
    return Lookup::kFound;
  }

  std::string method() const override {
    return fmt::format(
        "characteristic curves that are shifted copies of one, tabulated in {} "
        "pieces",
        sides_[0].pieces.size() + sides_[1].pieces.size());
  }

 private:
  using Powers = Eigen::MatrixXd;

  struct Piece {
    double center;
    double inverse_half_width;  // Negative on the side below the section.
    std::vector<chebyshev::Polynomial> functions;
  };

  struct Side {
    std::vector<double> ends;  // Distances from the section.
    std::vector<Piece> pieces;
    bool ends_at_edge = false;
  };

  template <int M>
  KINSHAPE_INNER_LOOP void Fill(const chebyshev::Polynomial* function, double x,
                                const Vector& q, CurvePoint& point) const {
    const int m = M == kAny ? m_ : M;
    const int k = k_;
    double* z_jacobian = point.z_jacobian.data();
    for (int i = 0; i < m; ++i) {
      const int j = ActuatedIndex(i, k);
      const auto [shift, slope] = function[i].At(x);
      point.z[i] = q[j] - target_[j] - shift;
      for (int row = 0; row < m; ++row)
        z_jacobian[row + j * m] = row == i ? 1 : 0;
      z_jacobian[i + k * m] = -slope;
      point.schur_gradient[j] = point.potential_gradient[j] = 0;
    }
    const auto [sigma, sigma_slope] =
        grows_ ? function[m].At(x) : chebyshev::ValueAndSlope{1, 0};
    point.schur = sigma;
    point.schur_gradient[k] = sigma_slope;
    if (curves_ > 1) return InterpolatePotential(function + m + 1, x, point);
    const auto [potential, potential_slope] = function[m + 1].At(x);
    point.potential = potential;
    point.potential_gradient[k] = potential_slope;
  }

  void InterpolatePotential(const chebyshev::Polynomial* on_curves, double x,
                            CurvePoint& point) const {
    Translations::Shares shares;
    translations_.Weigh(point.z.data(), shares);
    std::array<double, Translations::kMaxCurves> values;
    double potential = 0;
    double by_free = 0;
    for (int curve = 0; curve < curves_; ++curve) {
      const auto [value, slope] = on_curves[curve].At(x);
      values[curve] = value;
      potential += shares.value[curve] * value;
      by_free += shares.value[curve] * slope;
    }
    for (int axis = 0; axis < translations_.axes(); ++axis) {
      const int i = translations_.index(axis);
      double by_axis = 0;
      for (int curve = 0; curve < curves_; ++curve)
        by_axis += shares.slope[axis][curve] * values[curve];
      point.potential_gradient[ActuatedIndex(i, k_)] = by_axis;
      by_free += by_axis * point.z_jacobian(i, k_);
    }
    point.potential = potential;
    point.potential_gradient[k_] = by_free;
  }

  // Tabulates one side of the section. Pieces shrink towards the edge of the
  // domain, where X_k vanishes. The table covers one turn, and up to
  // 150 pieces more, since a failing run may spin a hinge far beyond it.
  void TabulateSide(Field& field, double direction, Side& side) const {
    constexpr double kReach = 2 * std::numbers::pi + 0.1;
    constexpr double kFarReach = 1e4;
    const double narrowest = field.draft() ? 3e-3 : 1e-8;
    constexpr std::size_t kMaxPieces = 1000;
    Eigen::VectorXd start = Eigen::VectorXd::Unit(functions_, m_);
    double distance = 0;
    double width = 0.5;
    int far_pieces = field.draft() ? 0 : 150;
    while (distance < (far_pieces > 0 ? kFarReach : kReach) &&
           width > narrowest && side.pieces.size() < kMaxPieces) {
      const double center = direction * (distance + width / 2);
      std::optional<Powers> powers =
          Fit(field, center, direction * width / 2, start);
      if (!powers) {
        width *= 0.6;
        continue;
      }
      Piece piece{center, 2 * direction / width, {}};
      for (int row = 0; row < functions_; ++row) {
        piece.functions.emplace_back(*powers, row, piece.inverse_half_width);
        start[row] = piece.functions.back().At(1).value;
      }
      side.pieces.push_back(std::move(piece));
      side.ends.push_back(distance += width);
      if (distance > kReach) --far_pieces;
      if (side.pieces.size() % 3 == 0 || distance > kReach) width *= 1.3;
    }
    Vector beyond = target_;
    beyond[k_] += direction * (distance + 1e-6);
    Rates rates;
    // The domain also ends where sigma leaves about [1e-100, 1e100].
    side.ends_at_edge = (field.draft() && width <= narrowest) ||
                        !field.Evaluate(beyond, rates) ||
                        std::abs(std::log(start[m_])) > 0.99 * kLargestLogSigma;
  }

  std::optional<Powers> Fit(Field& field, double center, double half_width,
                            const Eigen::VectorXd& start) const {
    Rates rates;
    Eigen::MatrixXd path_rates(m_ + 1, kNodes);
    Eigen::MatrixXd all_rates(functions_, kNodes);
    double tolerance = 2e-11;
    for (int node = kNodes - 1; node >= 0; --node) {
      Vector q = target_;
      q[k_] += center + half_width * chebyshev::Node(node);
      if (!field.Evaluate(q, rates)) return std::nullopt;
      for (int i = 0; i < m_; ++i)
        all_rates(i, node) = path_rates(i, node) = rates.slope[i];
      path_rates(m_, node) = rates.growth;
      // Rounding in X_k grows as it nears zero.
      tolerance = std::max(tolerance, 1e-14 / rates.transversality);
    }
    Eigen::VectorXd allowed = Eigen::VectorXd::Constant(
        functions_, tolerance * (1 + path_rates.cwiseAbs().maxCoeff()));
    Eigen::VectorXd path_start = start;
    path_start[m_] = std::log(start[m_]);
    const std::optional<Powers> path =
        Integrate(path_rates, path_start, half_width, allowed);
    if (!path) return std::nullopt;

    double largest_sigma = 0;
    double largest_load = 0;
    double load_unit = 0;
    for (int node = 0; node < kNodes; ++node) {
      const double x = chebyshev::Node(node);
      const auto along = [&](int row) {
        return chebyshev::Polynomial(*path, row, 1).At(x).value;
      };
      Vector q = target_;
      for (int i = 0; i < m_; ++i) q[ActuatedIndex(i, k_)] += along(i);
      q[k_] += center + half_width * x;
      if (!(std::abs(along(m_)) < kLargestLogSigma)) return std::nullopt;
      const double sigma = std::exp(along(m_));
      largest_sigma = std::max(largest_sigma, sigma);
      all_rates(m_, node) = sigma * path_rates(m_, node);
      for (int curve = 0; curve < curves_; ++curve) {
        if (!field.Evaluate(q + translations_.Offset(curve), rates))
          return std::nullopt;
        all_rates(m_ + 1 + curve, node) = sigma * rates.load;
        largest_load = std::max(largest_load, std::abs(sigma * rates.load));
        load_unit = std::max(load_unit, sigma * rates.load_unit);
      }
    }
    allowed[m_] *= largest_sigma;
    for (int row = m_ + 1; row < functions_; ++row)
      allowed[row] =
          tolerance * (load_unit * field.load_scale() + largest_load);
    return Integrate(all_rates, start, half_width, allowed);
  }

  int m_;
  int k_;
  Vector target_;
  Translations translations_;
  int curves_;
  int functions_;
  bool grows_;  // Otherwise sigma is 1.
  std::array<Side, 2> sides_;
};

}  // namespace

std::unique_ptr<CurveTable> MakeLineTable(Field field) {
  Translations translations(field);
  if (!translations.others().empty()) return nullptr;
  return std::make_unique<LineTable>(field, std::move(translations));
}

}  // namespace kinshape
