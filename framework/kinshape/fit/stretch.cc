#include "kinshape/fit/stretch.h"

#include <algorithm>
#include <cmath>

#include "kinshape/support/names.h"

namespace kinshape::fit {
namespace {

// A column for each power of (time - origin) / the whole duration.
Eigen::MatrixXd Powers(std::span<const double> time, double origin, int count) {
  Eigen::MatrixXd powers = Eigen::MatrixXd::Ones(std::ssize(time), count);
  for (int i = 0; i < powers.rows(); ++i) {
    for (int j = 1; j < count; ++j)
      powers(i, j) =
          powers(i, j - 1) * (time[i] - origin) / (time.back() - time.front());
  }
  return powers;
}

Eigen::MatrixXd Coefficients(const Eigen::MatrixXd& powers,
                             const Eigen::MatrixXd& values) {
  return Times(values, powers,
               InvertPositive(Times(powers.transpose(), powers)));
}

// Replaces the commands by the mean output of the lag until the next row.
void ApplyLag(double lag, int inputs, Stretch& stretch) {
  Eigen::VectorXd output = stretch.input.col(0).head(inputs);
  for (int i = 0; i + 1 < stretch.input.cols(); ++i) {
    const double lags =
        (stretch.input_time[i + 1] - stretch.input_time[i]) / lag;
    if (!stretch.held)
      stretch.input.col(i) =
          (stretch.input.col(i) + stretch.input.col(i + 1)) / 2;
    auto command = stretch.input.col(i).head(inputs);
    const Eigen::VectorXd behind = output - command;
    output = command + std::exp(-lags) * behind;
    command -= std::expm1(-lags) / lags * behind;
  }
  stretch.held = true;
}

void CutInputs(const Piece& piece, const Experiment& experiment,
               double frequency, Stretch& stretch) {
  const RigLog& log = *piece.log;
  const Effects& effects = experiment.scenario.effects;
  const double margin = 1 / frequency + effects.delay + 5 * effects.lag;
  Rows rows = piece.rows;
  while (rows.begin > piece.span.begin &&
         log.time[rows.begin] > stretch.time.front() - margin)
    --rows.begin;
  while (rows.end < piece.span.end &&
         log.time[rows.end - 1] < stretch.time.back() + margin / 4)
    ++rows.end;
  // A row of a log that skips control steps shows an input that held for one.
  const double period = experiment.scenario.simulation.control_period;
  stretch.held = period >= 0.75 * log.period;
  const int m = static_cast<int>(log.u.rows());
  stretch.input.resize(m + log.force.rows(), rows.size());
  for (int i = 0; i < rows.size(); ++i) {
    const int row = rows.begin + i;
    stretch.input_time.push_back(log.time[row] +
                                 (stretch.held ? 0 : period / 2));
    stretch.input.col(i).head(m) =
        Clipped(experiment.limits.OfCommands(), log.u.col(row));
    if (log.force.size() > 0)
      stretch.input.col(i).tail(log.force.rows()) = log.force.col(row);
  }
  // Chords cut the corners of a smooth input. This restores the area under it.
  if (const int inner = rows.size() - 2; !stretch.held) {
    stretch.input.middleCols(1, inner) -=
        ((stretch.input.leftCols(inner) + stretch.input.rightCols(inner) -
          2 * stretch.input.middleCols(1, inner)) /
         12)
            .eval();
  }
  if (effects.lag > 0) ApplyLag(effects.lag, m, stretch);
}

// The positions and velocities of a cubic through the rows around the start.
Eigen::VectorXd MeasureState(const Piece& piece, double frequency) {
  const RigLog& log = *piece.log;
  constexpr double kReach = 0.13;  // To each side, in natural units.
  const int reach =
      std::max(3, static_cast<int>(kReach / (frequency * log.period)));
  const int count = std::min(2 * reach + 1, piece.span.size());
  const int first = std::clamp(piece.rows.begin - reach, piece.span.begin,
                               piece.span.end - count);
  const auto time = std::span(log.time).subspan(first, count);
  const Eigen::MatrixXd cubic =
      Coefficients(Powers(time, log.time[piece.rows.begin], 4),
                   log.q.middleCols(first, count));
  Eigen::VectorXd state(2 * log.q.rows());
  state << cubic.col(0), cubic.col(1) / (time.back() - time.front());
  return state;
}

}  // namespace

std::vector<Piece> Divide(const RigLog& log, double duration) {
  const auto whole = [&](const Rows& span) { return Piece{&log, span, span}; };
  return Divide(Mapped(log.spans, whole), duration);
}

std::vector<Piece> Divide(const std::vector<Piece>& pieces, double duration) {
  std::vector<Piece> shorter;
  for (const Piece& whole : pieces) {
    const Rows& rows = whole.rows;
    if (rows.size() < kLeastRows) continue;
    const double length =
        whole.log->time[rows.end - 1] - whole.log->time[rows.begin];
    const int most = rows.size() / kLeastRows;
    const std::int64_t count =
        std::llround(std::clamp<double>(length / duration, 1, most));
    const auto edge = [&](std::int64_t i) {
      return rows.begin + static_cast<int>(i * rows.size() / count);
    };
    for (std::int64_t i = 0; i < count; ++i)
      shorter.push_back({whole.log, whole.span, {edge(i), edge(i + 1)}});
  }
  return shorter;
}

std::vector<Piece> Overlapped(const std::vector<Piece>& pieces, int times) {
  std::vector<Piece> more;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const Piece& piece = pieces[i];
    more.push_back(piece);
    if (i + 1 == pieces.size() || pieces[i + 1].log != piece.log ||
        pieces[i + 1].rows.begin != piece.rows.end ||
        piece.rows.end == piece.span.end)
      continue;
    for (int part = 1; part < times; ++part) {
      more.push_back(piece);
      more.back().rows.begin += part * piece.rows.size() / times;
      more.back().rows.end += part * pieces[i + 1].rows.size() / times;
    }
  }
  return more;
}

std::vector<Piece> Thinned(const std::vector<Piece>& pieces,
                           std::size_t count) {
  count = std::min(count, pieces.size());
  std::vector<Piece> some(count);
  for (std::size_t i = 0; i < count; ++i)
    some[i] = pieces[i * pieces.size() / count];
  return some;
}

std::vector<Stretch> Cut(const std::vector<Piece>& pieces,
                         const Experiment& experiment) {
  const double frequency = ScaleOf(experiment).frequency;
  std::vector<Stretch> stretches;
  for (const Piece& piece : pieces) {
    const RigLog& log = *piece.log;
    // Rows that are closer than this natural time add work and little
    // knowledge.
    constexpr double kLeastSpacing = 0.04;
    const int stride =
        std::clamp(static_cast<int>(kLeastSpacing / (frequency * log.period)),
                   1, piece.rows.size() / kLeastRows);
    Stretch& stretch = stretches.emplace_back();
    stretch.noise = log.noise;
    stretch.log = log.index;
    stretch.q.resize(log.q.rows(), (piece.rows.size() - 1) / stride + 1);
    for (int i = 0; i < stretch.q.cols(); ++i) {
      stretch.time.push_back(log.time[piece.rows.begin + i * stride]);
      stretch.q.col(i) = log.q.col(piece.rows.begin + i * stride);
    }
    CutInputs(piece, experiment, frequency, stretch);
    stretch.state = MeasureState(piece, frequency);
    if (experiment.model.odometry() != nullptr)
      stretch.state.conservativeResizeLike(
          Eigen::VectorXd::Zero(stretch.state.size() + 1));
  }
  return stretches;
}

Eigen::MatrixXd Detrended(const std::vector<double>& time,
                          const Eigen::MatrixXd& values) {
  const Eigen::MatrixXd powers = Powers(time, time[0], 2);
  return values - Times(Coefficients(powers, values), powers.transpose());
}

}  // namespace kinshape::fit
