// A quadtree over q_k and one other coordinate. A cell holds polynomials for
// z, sigma and P once their Chebyshev series have converged, and is split
// otherwise. Near the edge of the domain that never ends, so a fixed amount of
// work is spent, on the cells that look largest from the target.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numbers>
#include <optional>
#include <queue>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "kinshape/math/chebyshev.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/shaping/curves/curve_integrator.h"
#include "kinshape/shaping/curves/table.h"
#include "kinshape/shaping/curves/translations.h"

namespace kinshape {
namespace {

constexpr int kSide = chebyshev::kNodes;
constexpr double kPatchTolerance = 5e-12;

// A polynomial in x and y. The coefficient of x^i y^j is at [j][i].
using Square = std::array<std::array<double, kSide>, kSide>;

// `floor` is the least size that the error of `values` is measured against.
bool RowConverges(const Eigen::MatrixXd& values, int row, double floor) {
  double last_term = 0;
  double size = 0;
  for (int j = 0; j < kSide; ++j) {
    last_term += chebyshev::ValuesToSeries()(kSide - 1, j) * values(row, j);
    size = std::max(size, std::abs(values(row, j)));
  }
  return std::abs(last_term) <= 2 * kPatchTolerance * (floor + size);
}

std::optional<Square> FitSquare(const Eigen::MatrixXd& values, double floor) {
  const auto both_ways = [](const Eigen::MatrixXd& map,
                            const Eigen::MatrixXd& square) {
    return Times(map, square, map.transpose());
  };
  const Eigen::MatrixXd series = both_ways(chebyshev::ValuesToSeries(), values);
  const Eigen::MatrixXd powers = both_ways(chebyshev::SeriesToPowers(), series);
  Square square;
  double tail = 0;
  for (int i = 0; i < kSide; ++i) {
    tail += std::abs(series(kSide - 1, i)) + std::abs(series(i, kSide - 1));
    for (int j = 0; j < kSide; ++j) square[j][i] = powers(i, j);
  }
  if (!(tail <= kPatchTolerance * (floor + values.cwiseAbs().maxCoeff())))
    return std::nullopt;
  return square;
}

// The powers of offset / half_width, with their derivatives by the offset.
struct Powers {
  Powers(double offset, double half_width) {
    const double stretch = 1 / half_width;
    value[0] = 1;
    value[1] = offset * stretch;
    slope[0] = 0;
    for (int degree = 1; degree < kSide; ++degree) {
      value[degree] = value[degree / 2] * value[degree - degree / 2];
      slope[degree] = degree * stretch * value[degree - 1];
    }
  }

  std::array<double, kSide> value;
  std::array<double, kSide> slope;
};

struct Place {
  Powers x;
  Powers y;
};

struct Sums {
  double value;
  double by_x;
  double by_y;
};

KINSHAPE_INNER_LOOP Sums Sum(const Square& square, const Place& place) {
  FourLanes value{};
  FourLanes by_x{};
  FourLanes by_y{};
  for (int i = 0; i < kSide; i += 4) {
    FourLanes level{};
    FourLanes rise{};
    for (int j = 0; j < kSide; ++j) {
      AddScaled(level, place.y.value[j], &square[j][i]);
      AddScaled(rise, place.y.slope[j], &square[j][i]);
    }
    FourLanes power;
    FourLanes slope;
    std::memcpy(&power, &place.x.value[i], sizeof power);
    std::memcpy(&slope, &place.x.slope[i], sizeof slope);
    value += level * power;
    by_x += level * slope;
    by_y += rise * power;
  }
  const auto total = [](const FourLanes& lanes) {
    return lanes[0] + lanes[1] + lanes[2] + lanes[3];
  };
  return {total(value), total(by_x), total(by_y)};
}

class PatchTable final : public CurveTable {
 public:
  PatchTable(const Field& field, Translations translations, int across)
      : m_(field.joints() - 1),
        k_(field.k()),
        grows_(field.grows()),
        target_(field.target()),
        plane_{std::min(across, k_), std::max(across, k_)},
        translations_(std::move(translations)) {
    const int allowed_work = 500'000 * std::min(translations_.curves(), 3);
    const auto integrator =
        MakeIntegrator(field, CurveIntegrator::Detail::kValues);
    // The root is off centre, so that the target is not on a seam of patches.
    cells_.push_back({kHalfWidth / 3, kHalfWidth / 3, kHalfWidth});
    std::priority_queue<std::pair<double, int>> pending;
    pending.emplace(0, 0);
    while (!pending.empty() && integrator->work() < allowed_work) {
      const int index = pending.top().second;
      pending.pop();
      const Cell cell = cells_[index];
      const Coverage coverage =
          cell.half_width > 0.5 ? Coverage::kPart : Probe(*integrator, cell);
      if (coverage == Coverage::kNone) continue;
      if (coverage == Coverage::kAll &&
          Fit(*integrator, cell, field.load_scale())) {
        cells_[index].patch = static_cast<int>(patches_.size()) - 1;
        continue;
      }
      if (cell.half_width < 1e-3) continue;
      cells_[index].children = static_cast<int>(cells_.size());
      for (int child = 0; child < 4; ++child) {
        const double half = cell.half_width / 2;
        const Cell part{cell.x + (child % 2 == 0 ? -half : half),
                        cell.y + (child < 2 ? -half : half), half};
        pending.emplace(half / (half + part.x * part.x + part.y * part.y),
                        static_cast<int>(cells_.size()));
        cells_.push_back(part);
      }
    }
  }

  Lookup Find(const Vector& q, CurvePoint& point) const override {
    const double x = q[plane_[0]] - target_[plane_[0]];
    const double y = q[plane_[1]] - target_[plane_[1]];
    const Cell* cell = cells_.data();
    if (!cell->Contains(x, y)) return Lookup::kNotTabulated;
    while (cell->children >= 0)
      cell = &cells_[cell->children + (x >= cell->x ? 1 : 0) +
                     (y >= cell->y ? 2 : 0)];
    if (cell->patch < 0) return Lookup::kNotTabulated;
    const Place place{Powers(x - cell->x, cell->half_width),
                      Powers(y - cell->y, cell->half_width)};
    const Square* function = patches_[cell->patch].data();

    std::array<double, kMaxJoints> offsets;
    for (int i = 0; i < m_; ++i) {
      const int j = ActuatedIndex(i, k_);
      offsets[i] = j == plane_[0] || j == plane_[1] ? 0 : q[j] - target_[j];
      for (int row = 0; row < m_; ++row)
        point.z_jacobian(row, j) = row == i ? 1 : 0;
      point.schur_gradient[j] = point.potential_gradient[j] = 0;
    }
    for (int i = 0; i < m_; ++i) {
      const Sums z = Sum(function[i], place);
      point.z[i] = offsets[i] + z.value;
      point.z_jacobian(i, plane_[0]) = z.by_x;
      point.z_jacobian(i, plane_[1]) = z.by_y;
    }
    const Sums sigma = grows_ ? Sum(function[m_], place) : Sums{1, 0, 0};
    point.schur = sigma.value;
    point.schur_gradient[plane_[0]] = sigma.by_x;
    point.schur_gradient[plane_[1]] = sigma.by_y;

    Translations::Shares shares;
    translations_.Weigh(offsets.data(), shares);
    point.potential = point.potential_gradient[k_] = 0;
    for (int curve = 0; curve < translations_.curves(); ++curve) {
      const Sums on_curve = Sum(function[m_ + 1 + curve], place);
      point.potential += shares.value[curve] * on_curve.value;
      point.potential_gradient[plane_[0]] +=
          shares.value[curve] * on_curve.by_x;
      point.potential_gradient[plane_[1]] +=
          shares.value[curve] * on_curve.by_y;
      for (int axis = 0; axis < translations_.axes(); ++axis) {
        const int j = ActuatedIndex(translations_.index(axis), k_);
        point.potential_gradient[j] +=
            shares.slope[axis][curve] * on_curve.value;
      }
    }
    return Lookup::kFound;
  }

  std::string method() const override {
    return fmt::format(
        "integration along the characteristic curves, tabulated in {} patches",
        patches_.size());
  }

 private:
  static constexpr double kHalfWidth = 1.5 * std::numbers::pi;
  // A patch has a polynomial for each z, for sigma, and for P on each curve.
  using Patch = std::vector<Square>;

  enum class Coverage { kNone, kPart, kAll };

  struct Cell {
    double x;  // The centre, relative to the target.
    double y;
    double half_width;
    int children = -1;
    int patch = -1;

    bool Contains(double at_x, double at_y) const {
      return std::abs(at_x - x) <= half_width &&
             std::abs(at_y - y) <= half_width;
    }
  };

  bool Sample(CurveIntegrator& integrator, const Cell& cell, double x, double y,
              int curve, CurvePoint& point) const {
    Vector q = target_ + translations_.Offset(curve);
    q[plane_[0]] += cell.x + cell.half_width * x;
    q[plane_[1]] += cell.y + cell.half_width * y;
    return integrator.Evaluate(q, point);
  }

  Coverage Probe(CurveIntegrator& integrator, const Cell& cell) const {
    CurvePoint point(m_ + 1);
    bool some_inside = cell.Contains(0, 0);
    bool some_outside = false;
    for (const auto& [x, y] :
         {std::pair{-1, -1}, {1, 1}, {-1, 1}, {1, -1}, {0, 0}}) {
      (Sample(integrator, cell, x, y, 0, point) ? some_inside : some_outside) =
          true;
      if (some_inside && some_outside) return Coverage::kPart;
    }
    return some_inside ? Coverage::kAll : Coverage::kNone;
  }

  // Adds a patch for `cell` if its series converge.
  bool Fit(CurveIntegrator& integrator, const Cell& cell, double load_scale) {
    std::vector<Eigen::MatrixXd> values(m_ + 1 + translations_.curves(),
                                        Eigen::MatrixXd::Zero(kSide, kSide));
    Patch patch;
    CurvePoint point(m_ + 1);
    for (int curve = 0; curve < translations_.curves(); ++curve) {
      // The first curve gives z and sigma too.
      const int first = static_cast<int>(patch.size());
      const int last = m_ + 1 + curve;
      const auto floor = [&](int function) {
        return function < m_    ? 1
               : function == m_ ? 0
                                : load_scale * point.schur;
      };
      // The outer rows go first, as they are the likeliest to show a failure.
      for (int turn = 0; turn < kSide; ++turn) {
        const int i = (turn + kSide - 1) % kSide;
        for (int j = 0; j < kSide; ++j) {
          if (!Sample(integrator, cell, chebyshev::Node(i), chebyshev::Node(j),
                      curve, point))
            return false;
          for (int row = 0; row < m_; ++row) values[row](i, j) = point.z[row];
          values[m_](i, j) = point.schur;
          values[last](i, j) = point.potential;
        }
        for (int function = first; function <= last; ++function) {
          if (!RowConverges(values[function], i, floor(function))) return false;
        }
      }
      for (int function = first; function <= last; ++function) {
        const std::optional<Square> powers =
            FitSquare(values[function], floor(function));
        if (!powers) return false;
        patch.push_back(*powers);
      }
    }
    patches_.push_back(std::move(patch));
    return true;
  }

  int m_;
  int k_;
  bool grows_;
  Vector target_;
  std::array<int, 2> plane_;  // The coordinates of x and y.
  Translations translations_;
  std::vector<Cell> cells_;
  std::vector<Patch> patches_;
};

}  // namespace

std::unique_ptr<CurveTable> MakePatchTable(const Field& field) {
  // Making the patches takes longer than all the runs of a draft.
  if (field.draft()) return nullptr;
  Translations translations(field);
  if (translations.others().size() != 1) return nullptr;
  const int across = translations.others()[0];
  return std::make_unique<PatchTable>(field, std::move(translations), across);
}

}  // namespace kinshape
