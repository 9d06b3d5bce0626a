#include "export/table.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <queue>
#include <utility>

#include <fmt/format.h>

#include "kinshape/support/text.h"

namespace kinshape::exporting {
namespace {

// The box is off centre, so that the target is not on a boundary. Its size is a
// power of two, so that halving is exact in either precision.
SeriesAxis BoundedAxis(const Interval& reach, bool single) {
  const double farthest = std::max(-reach.lower, reach.upper);
  const double half_width = std::exp2(std::ceil(std::log2(farthest * 1.5)));
  return {single ? 14 : 20, 0, half_width * 85 / 256, half_width, true};
}

SeriesAxes ChooseAxes(const TableRequest& request) {
  constexpr int kMostBounded = 3;
  constexpr double kMostNodes = 50'000;
  SeriesAxes axes;
  std::vector<std::string> bounded;
  double nodes = 1;
  for (int a = 0; a < request.units.size(); ++a) {
    const Coordinate& joint = request.coordinates[a];
    const auto exact =
        FindExactSeries(request.sampler, request.units, a, !joint.is_hinge());
    axes.push_back(exact ? *exact
                         : BoundedAxis(request.reach[a], request.single));
    if (!exact) bounded.push_back(joint.name);
    nodes *= axes.back().size();
    if (nodes > kMostNodes) break;
  }
  if (bounded.size() <= kMostBounded && nodes <= kMostNodes) return axes;
  throw InputError(fmt::format(
      "{} cannot be exported: it {}, so its table would be too large; export "
      "controller.law: lqr without a swing-up or additions for a rig, or link "
      "the library",
      request.what,
      bounded.size() > kMostBounded
          ? "has no closed form in any of " + Join(bounded)
          : "depends on too many joints"));
}

class TableBuilder {
 public:
  explicit TableBuilder(const TableRequest& request)
      : request_(request),
        tolerance_(request.single ? 1e-5 : 2e-9),
        sampler_{request.sampler.units,
                 [this](const Vector& offset, Eigen::VectorXd& values) {
                   ++samples_;
                   return request_.sampler.at(offset, values);
                 }} {
    table_.axes = ChooseAxes(request);
    table_.functions = static_cast<int>(sampler_.units.size());
    for (int a = 0; a < std::ssize(table_.axes); ++a) {
      if (table_.axes[a].bounded) bounded_.push_back(a);
      if (table_.axes[a].size() > table_.axes[table_.inner].size())
        table_.inner = a;
    }
  }

  Table Build() {
    const std::int64_t room =
        (request_.single ? 12'000 : 40'000) * (bounded_.size() > 2 ? 4 : 1);
    // From four joints on each sample integrates a curve, which takes far
    // longer.
    const std::int64_t most_samples =
        table_.axes.size() <= 3 ? 300'000 : 100'000;
    Add(table_.axes);
    while (!pending_.empty()) {
      const auto [urgency, index] = pending_.top();
      pending_.pop();
      const int allowance = urgency > 1 ? 3 : 1;
      if (numbers_ > allowance * room || samples_ > allowance * most_samples)
        break;
      if (request_.progress)
        request_.progress(samples_, allowance * most_samples);
      const SeriesAxes box = extents_[index];
      const int axis = Fit(box, table_.boxes[index]);
      if (axis >= 0 && Width(box, axis) > kNarrowest) Split(index, box, axis);
    }
    return std::move(table_);
  }

 private:
  static constexpr double kNarrowest = 0.003;

  double Width(const SeriesAxes& box, int axis) const {
    return box[axis].half_width / request_.units[axis];
  }

  int Widest(const SeriesAxes& box) const {
    return bounded_.empty() ? -1 : std::ranges::max(bounded_, {}, [&](int a) {
      return Width(box, a);
    });
  }

  double DistanceToTarget(const SeriesAxes& box) const {
    double distance = 0;
    for (const int a : bounded_)
      distance = std::hypot(distance, box[a].center / request_.units[a]);
    return distance;
  }

  // The box is taken 10 % larger.
  bool Holds(const SeriesAxes& box, const Vector& offset) const {
    return std::ranges::all_of(bounded_, [&](int a) {
      return std::abs(offset[a] - box[a].center) <= 1.1 * box[a].half_width;
    });
  }

  bool IsNeeded(const SeriesAxes& box) const {
    return std::ranges::any_of(request_.needed, [&](const Vector& offset) {
      return Holds(box, offset);
    });
  }

  // Large boxes come first, and those near the target.
  void Add(const SeriesAxes& box) {
    const int index = static_cast<int>(extents_.size());
    extents_.push_back(box);
    table_.boxes.emplace_back();
    double size = 1;
    for (const int a : bounded_) {
      if (box[a].center - box[a].half_width > request_.reach[a].upper ||
          box[a].center + box[a].half_width < request_.reach[a].lower)
        return;
      size *=
          std::pow(Width(box, a), 1.0 / static_cast<double>(bounded_.size()));
    }
    pending_.emplace(
        size / (size + 1 + std::pow(DistanceToTarget(box), 2) / 2) +
            (IsNeeded(box) ? 1 : 0),
        index);
  }

  void Split(int index, SeriesAxes box, int axis) {
    table_.boxes[index] = {axis, static_cast<int>(extents_.size())};
    const double center = box[axis].center;
    box[axis].half_width /= 2;
    for (const double side : {-1, 1}) {
      box[axis].center = center + side * box[axis].half_width;
      Add(box);
    }
  }

  // Returns the axis to halve, or -1 if the box is done with.
  int Fit(const SeriesAxes& box, Table::Box& result) {
    if (const std::optional<int> axis = FindEdge(box)) return *axis;
    // A line through the box is cheap, and shows most failures.
    std::pair<double, int> worst{1, -1};
    for (const int along : bounded_) {
      SeriesAxes line = box;
      for (const int a : bounded_)
        line[a].polynomials = a == along ? box[a].polynomials : 1;
      const std::optional<Series> series = Interpolate(sampler_, line);
      if (!series) return along;
      worst = std::max(worst, {Tail(*series, line, along), along});
    }
    if (worst.first > 1) return worst.second;
    const std::optional<Series> series = Interpolate(sampler_, box);
    if (!series) return Widest(box);
    for (const int a : bounded_)
      worst = std::max(worst, {Tail(*series, box, a), a});
    if (worst.first > 1) return worst.second;
    Keep(*series, box, result);
    return -1;
  }

  // Returns the axis across which the domain ends, if a coarse grid finds that.
  std::optional<int> FindEdge(const SeriesAxes& box) {
    constexpr int kSide = 5;
    SeriesAxes grid = box;
    int count = 1;
    for (SeriesAxis& axis : grid) {
      axis = {axis.bounded ? kSide : 1, 0, axis.center, axis.half_width};
      count *= axis.size();
    }
    std::vector<bool> inside;
    std::vector<double> crossings(box.size());
    Eigen::VectorXd values(table_.functions);
    Vector offset(std::ssize(box));
    for (int node = 0; node < count; ++node) {
      const std::vector<int> terms = TermsOf(grid, node);
      for (int a = 0; a < offset.size(); ++a)
        offset[a] = grid[a].Node(terms[a]);
      inside.push_back(sampler_.at(offset, values));
      for (int a = 0, stride = 1; a < offset.size();
           stride *= grid[a++].size()) {
        if (terms[a] > 0 && inside[node] != inside[node - stride])
          crossings[a] += Width(box, a);
      }
    }
    const auto found = std::count(inside.begin(), inside.end(), true);
    if (found == count) return std::nullopt;
    if (found > 0)
      return std::ranges::max_element(crossings) - crossings.begin();
    // A thin domain may pass between the nodes.
    const int widest = Widest(box);
    return widest >= 0 && (IsNeeded(box) ||
                           Width(box, widest) >
                               0.3 * std::max(1.0, DistanceToTarget(box)))
               ? widest
               : -1;
  }

  Eigen::VectorXd Allowed(const Series& series) const {
    return tolerance_ * (1 + series.mean_sizes.array());
  }

  // The last two terms along `axis`, over what is allowed.
  double Tail(const Series& series, const SeriesAxes& box, int axis) const {
    Eigen::VectorXd squares = Eigen::VectorXd::Zero(table_.functions);
    for (Eigen::Index column = 0; column < series.coefficients.cols();
         ++column) {
      if (TermsOf(box, column)[axis] >= box[axis].size() - 2)
        squares += series.coefficients.col(column).cwiseAbs2();
    }
    return squares.cwiseSqrt().cwiseQuotient(Allowed(series)).maxCoeff();
  }

  void Keep(const Series& series, const SeriesAxes& box, Table::Box& result) {
    // Terms are dropped eagerly only where room is short, and not at the
    // target, where that would leave a lasting error.
    const bool thrifty =
        bounded_.size() > 1 && !Holds(box, Vector::Zero(std::ssize(box)));
    const Eigen::VectorXd negligible = Allowed(series) / (thrifty ? 4 : 100);
    const int inner = table_.inner;
    Eigen::Index stride = 1;
    for (int a = 0; a < inner; ++a) stride *= box[a].size();
    result.fitted = true;
    for (Eigen::Index column = 0; column < series.coefficients.cols();
         ++column) {
      const std::vector<int> terms = TermsOf(box, column);
      for (int f = 0; terms[inner] == 0 && f < table_.functions; ++f) {
        std::vector<double> numbers(box[inner].size());
        std::size_t length = 0;
        for (std::size_t i = 0; i < numbers.size(); ++i) {
          const double number =
              series.coefficients(f, column + static_cast<int>(i) * stride);
          if (std::abs(number) > negligible[f]) length = i + 1;
          numbers[i] = number * sampler_.units[f];
        }
        numbers.resize(length);
        numbers_ += std::ssize(numbers);
        if (length > 0) result.rows.push_back({f, terms, std::move(numbers)});
      }
    }
    if (result.rows.size() > UINT16_MAX) {
      throw InputError(request_.what +
                       " cannot be exported: it depends on too many joints, so "
                       "its table would be too large; link the library");
    }
  }

  const TableRequest& request_;
  double tolerance_;
  Sampler sampler_;
  std::vector<int> bounded_;
  Table table_;
  std::vector<SeriesAxes> extents_;  // One for each box.
  std::priority_queue<std::pair<double, int>> pending_;
  std::int64_t samples_ = 0;
  std::int64_t numbers_ = 0;
};

}  // namespace

bool Table::Covers(const Vector& offset) const {
  SeriesAxes extent = axes;
  for (int a = 0; a < offset.size(); ++a) {
    if (axes[a].bounded &&
        !(std::abs(offset[a] - axes[a].center) <= axes[a].half_width))
      return false;
  }
  const Box* box = boxes.data();
  while (box->split >= 0) {
    SeriesAxis& axis = extent[box->split];
    const bool upper = offset[box->split] >= axis.center;
    axis.half_width /= 2;
    axis.center += upper ? axis.half_width : -axis.half_width;
    box = &boxes[box->children + (upper ? 1 : 0)];
  }
  return box->fitted;
}

Table MakeTable(const TableRequest& request) {
  return TableBuilder(request).Build();
}

}  // namespace kinshape::exporting
