#include "kinshape/loop/linear_loop.h"

#include <algorithm>
#include <cmath>

#include "kinshape/loop/sensors.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/feedback.h"
#include "kinshape/model/sharing.h"
#include "kinshape/runtime/runtime_law.h"

namespace kinshape {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// A delay of up to this many periods is exact. A longer one errs by under
// 0.004 rad wherever it turns the phase by less than a full turn.
constexpr int kDelayOrder = 6;

// One step of the run-time controller, as a smooth function that can be
// differentiated. All its arguments and results are in natural units.
class ControllerMap {
 public:
  ControllerMap(const RuntimeLaw& law, const NaturalScale& scale, double period)
      : p_(law.parameters()),
        local_(law.local().MakeController()),
        dynamics_(law.system()),
        host_{dynamics_, local_.get(), &control_},
        scale_(scale),
        period_(period) {
    const int n = p_.machine.joints;
    p_.swing_up.on = p_.watchdog.on = p_.dead_zone.on = p_.schedule.on =
        p_.sharing.on = 0;
    // A driver that integrates is taken to get its setpoint directly.
    for (int i = 0; i < p_.machine.inputs; ++i) {
      if (p_.drives.kind[i] != runtime::kTakesRate) continue;
      p_.drives.kind[i] = runtime::kTakesSetpoint;
      p_.drives.lowest_u[i] = -kInfinity;
      p_.drives.highest_u[i] = kInfinity;
    }
    p_.angles = {};
    p_.start_up = {};
    std::ranges::fill(p_.friction.coulomb, 0);
    runtime::Reset(&p_, &state_);
    // A first step at the target gives the memory its values at rest.
    Step(law.target(), Vector::Zero(n));
    at_target_ = state_;
    const Matrix inertia = Linearization(law.system(), law.target()).inertia;
    for (int i = 0; (p_.integral.on || p_.estimator.on) && i < n; ++i) {
      const double speed = scale.position[i] * scale.frequency;
      const double force = inertia(i, i) * speed * scale.frequency;
      memory_.push_back({&state_.velocity[i], speed});
      memory_.push_back({&state_.prediction.force[i], force});
      if (p_.integral.on) memory_.push_back({&state_.force[i], force});
      if (!p_.estimator.on) continue;
      memory_.push_back({&state_.prediction.q[i], scale.position[i], i});
      memory_.push_back({&state_.estimator.lead[i], scale.position[i]});
      memory_.push_back({&state_.estimator.bias[i], speed * scale.frequency});
    }
    for (int i = 0; p_.integral.on && i < n; ++i) {
      const int input = i - (n - p_.machine.inputs);
      const int joint = p_.integral.leaning_joint[i];
      memory_.push_back(
          input < 0 ? Cell{&state_.integral.q[joint], scale.position[joint]}
                    : Cell{&state_.integral.u[input], scale.input[input]});
    }
    for (int i = 0; i < p_.machine.inputs; ++i) {
      if (p_.drives.kind[i] == runtime::kPlainMotor) continue;
      const int joint = p_.drives.joint[i];
      const double speed = scale.position[joint] * scale.frequency;
      memory_.push_back({&state_.drives.v[i], speed});
      memory_.push_back({&state_.drives.a[i], speed * scale.frequency});
      if (p_.drives.per_position[i] != 0)
        memory_.push_back({&state_.drives.q[i], scale.position[joint], joint});
    }
    for (Cell& cell : memory_) cell.at_target = *cell.value;
  }

  // How the memory moves in a step while the joints keep these natural speeds.
  VectorXd Drift(const VectorXd& v) const {
    return VectorXd::NullaryExpr(memory_size(), [&](Eigen::Index i) {
      return memory_[i].follows < 0
                 ? 0
                 : period_ * scale_.frequency * v[memory_[i].follows];
    });
  }

  Eigen::Index memory_size() const { return std::ssize(memory_); }

  // Takes the memory, q - target and v to the command and the next memory.
  VectorXd operator()(const VectorXd& x) {
    const int n = p_.machine.joints;
    state_ = at_target_;
    for (int i = 0; const Cell& cell : memory_)
      *cell.value += cell.unit * x[i++];
    std::ranges::copy(state_.velocity, state_.prediction.v);
    VectorXd result(p_.machine.inputs + memory_size());
    result.head(p_.machine.inputs) =
        Step(Eigen::Map<const VectorXd>(p_.machine.target, n) +
                 scale_.position.cwiseProduct(x.segment(memory_size(), n)),
             scale_.frequency * scale_.position.cwiseProduct(x.tail(n)))
            .cwiseQuotient(scale_.input);
    for (int i = p_.machine.inputs; const Cell& cell : memory_)
      result[i++] = (*cell.value - cell.at_target) / cell.unit;
    return result;
  }

 private:
  struct Cell {
    double* value;
    double unit;
    int follows = -1;  // The joint whose position it holds.
    double at_target = 0;
  };

  Vector Step(const Vector& q, const Vector& v) {
    Vector u(p_.machine.inputs);
    runtime::Instant now{};
    now.host = &host_;
    if (runtime::Step(&p_, &state_, &now, period_, q.data(), v.data(),
                      u.data()) != runtime::kOk)
      u.setConstant(kNaN);
    return u;
  }

  runtime::Parameters p_;
  std::unique_ptr<Controller> local_;
  Dynamics dynamics_;
  Control control_;
  runtime::Host host_;
  const NaturalScale& scale_;
  double period_;
  runtime::controller_state state_{};
  runtime::controller_state at_target_{};
  std::vector<Cell> memory_;
};

// The plant's acceleration at q - target, v and u, all in natural units.
VectorXd PlantMap(const RunSetup& setup, const NaturalScale& scale,
                  const LinearSharing& sharing, const VectorXd& x) {
  const System& plant = *setup.plant.WithMotors();
  const Eigen::Index n = scale.position.size();
  const Vector speed = scale.frequency * scale.position;
  const Vector q = setup.law->target() + scale.position.cwiseProduct(x.head(n));
  const Vector v = speed.cwiseProduct(x.segment(n, n));
  Vector u = sharing(scale.input.cwiseProduct(x.tail(scale.input.size())));
  for (int i = 0; i < u.size(); ++i) {
    const std::optional<Drive>& drive = plant.info().inputs[i].drive;
    u[i] *= setup.effects.gain[i];
    if (drive) u[i] -= drive->Feedback(q, v);
  }
  return Dynamics(plant)
      .At(q)
      .Acceleration(v, u, -setup.effects.viscous_friction.cwiseProduct(v))
      .cwiseQuotient(scale.frequency * speed);
}

MatrixXd Slopes(const std::function<VectorXd(const VectorXd&)>& function,
                const VectorXd& at) {
  return Jacobian(function, at, VectorXd::Constant(at.size(), 4e-6));
}

// Newton's method. Returns false if it does not converge.
bool FindRoot(const std::function<VectorXd(const VectorXd&)>& function,
              VectorXd& x) {
  double least = kInfinity;
  int setbacks = 0;
  for (int iteration = 0; iteration < 40; ++iteration) {
    const VectorXd residual = function(x);
    if (residual.norm() < 1e-9) return true;
    const MatrixXd slopes = Slopes(function, x);
    if (!slopes.allFinite()) break;
    VectorXd step = Times(Inverse(slopes), residual);
    // Where no rest is near, the steps would leap to poses at which a law is
    // very slow to evaluate.
    if (residual.norm() < least) {
      least = residual.norm();
    } else if (++setbacks > 2) {
      break;
    }
    step /= std::max(1.0, step.lpNorm<Eigen::Infinity>() /
                              (1 + x.lpNorm<Eigen::Infinity>()));
    for (int halving = 0; halving < 20 && !function(x - step).allFinite();
         ++halving)
      step /= 2;
    x -= step;
  }
  return false;
}

// Thiran's all-pass filter for a delay of whole periods, as [a, b; c, d]. It is
// written as the continued fraction of tanh(periods atanh((z - 1) / (z + 1))),
// whose coefficients stay well conditioned however long the delay is.
MatrixXd DelayFilter(double periods) {
  const int order = static_cast<int>(std::min<double>(periods, kDelayOrder));
  MatrixXd filter = MatrixXd::Ones(order + 1, order + 1);
  if (order == 0) return filter;
  const MatrixXd identity = MatrixXd::Identity(order, order);
  MatrixXd ladder = MatrixXd::Zero(order, order);
  ladder(0, 0) = -periods;
  for (int k = 1; k < order; ++k) {
    ladder(k, k - 1) = std::sqrt((periods * periods - k * k) / (4 * k * k - 1));
    ladder(k - 1, k) = -ladder(k, k - 1);
  }
  const MatrixXd inverse = Inverse(identity - ladder);
  const MatrixXd a = identity - 2 * inverse;
  filter << a, inverse.col(0), 4 * periods * inverse.row(0),
      1 - 2 * periods * inverse(0, 0);
  return filter;
}

}  // namespace

LinearLoop::LinearLoop(const RunSetup& setup, const LinearLoop* near) {
  const Law& law = *setup.law;
  const Linearization model(law.system(), law.target());
  const NaturalScale scale(law.system().info(), model);
  const Eigen::Index n = model.joints();
  const Eigen::Index m = scale.input.size();
  const double lag = setup.effects.lag;
  // Continuous feedback is the limit of a short period.
  period_ =
      setup.sampled()
          ? setup.stepping.InputPeriod()
          : 1e-4 / PoleBounds(model.ClosedLoop(MeasuredGain(law))).fastest;
  observer_poles_ =
      static_cast<int>(std::ssize(law.added_poles()) +
                       (setup.effects.estimates_velocity ? 3 * n : 0));

  speed_only_ = static_cast<int>(model.speed_only.size());
  for (const Input& input : law.system().info().inputs) {
    if (input.drive) observer_poles_ += input.drive->per_position != 0 ? 2 : 1;
  }

  ControllerMap controller(*law.assembled(), scale, period_);
  Effects sensors = setup.effects;
  const runtime::StartUpParameters& start_up =
      law.assembled()->parameters().start_up;
  for (int i = 0; !start_up.stands && i < sensors.position_offset.size(); ++i) {
    if (start_up.zeroed[i]) sensors.position_offset[i] = 0;
  }
  Vector misread = law.target();
  Vector gain = Vector::Ones(n);
  Misread(sensors, misread, gain);
  misread -= law.target();
  const auto step = [&](VectorXd x) {
    if (!sensors.misreads()) return controller(x);
    auto state = x.tail(2 * n);
    Vector q = law.target() + scale.position.cwiseProduct(state.head(n));
    Vector v = state.tail(n);
    Misread(sensors, q, v);
    q -= law.target();
    for (const int joint : model.speed_only) q[joint] -= misread[joint];
    state << q.cwiseQuotient(scale.position), v;
    return controller(x);
  };
  const LinearSharing sharing(setup.limits);
  const auto plant = [&](const VectorXd& x) {
    return PlantMap(setup, scale, sharing, x);
  };
  const Eigen::Index memory = controller.memory_size();
  VectorXd seen(memory + 2 * n);
  VectorXd driven(2 * n + m);
  // The unknowns of a rest are the memory and q, but the speed of a joint whose
  // position does not matter.
  const auto unrest = [&](const VectorXd& x) {
    seen << x, VectorXd::Zero(n);
    for (const int joint : model.speed_only)
      std::swap(seen[memory + joint], seen[memory + n + joint]);
    const VectorXd next = step(seen);
    driven << seen.tail(2 * n), next.head(m);
    VectorXd residual(x.size());
    residual << (next.tail(memory) - x.head(memory) -
                 controller.Drift(seen.tail(n))) /
                    std::sqrt(period_ * scale.frequency),
        plant(driven);
    return residual;
  };
  // The search starts where the encoders read the target.
  VectorXd start = VectorXd::Zero(memory + n);
  for (int i = 0; i < n; ++i) {
    if (gain[i] != 0 && !law.system().info().coordinates[i].speed_only)
      start[memory + i] = -misread[i] / (gain[i] * scale.position[i]);
  }
  rest_ = near != nullptr ? near->rest_ : start;
  rests_ = FindRoot(unrest, rest_);
  if (!rests_) rest_ = start;
  unrest(rest_);

  controller_ = Slopes(step, seen);
  const Eigen::Index lagged = lag > 0 ? m : 0;
  plant_ = MatrixXd::Zero(2 * n + lagged, 2 * n + lagged + m);
  plant_.block(0, n, n, n).diagonal().setConstant(scale.frequency);
  plant_.block(n, 0, n, 2 * n + m) = scale.frequency * Slopes(plant, driven);
  for (Eigen::Index i = 2 * n; i < 2 * n + lagged; ++i) {
    plant_(i, i) = -1 / lag;
    plant_(i, i + m) = 1 / lag;
  }
}

// Each matrix here is a signal: its rows are in terms of the loop's state,
// which is the memory, the plant's, the last command, and the delay's.
std::vector<std::complex<double>> LinearLoop::Poles(double delay) const {
  const Eigen::Index own = plant_.rows();
  const Eigen::Index m = plant_.cols() - own;
  const Eigen::Index memory = controller_.rows() - m;
  const double periods = std::floor(delay / period_ + 1e-9);
  const MatrixXd filter = DelayFilter(periods);
  const Eigen::Index order = filter.rows() - 1;
  const Eigen::Index first_delayed = memory + own + m;
  const Eigen::Index size = first_delayed + m * order;
  const MatrixXd state = MatrixXd::Identity(size, size);
  const MatrixXd answer = Times(controller_, state.topRows(controller_.cols()));

  MatrixXd next(size, size);
  next.topRows(memory) = answer.bottomRows(memory);
  for (Eigen::Index i = 0; i < m; ++i) {
    MatrixXd line(order + 1, size);
    line.topRows(order) = state.middleRows(first_delayed + i * order, order);
    line.row(order) = answer.row(i);
    line = Times(filter, line);
    next.middleRows(first_delayed + i * order, order) = line.topRows(order);
    next.row(memory + own + i) = line.row(order);
  }
  // The last command acts until the new one arrives, within the period.
  MatrixXd rate = MatrixXd::Zero(own + m, own + m);
  rate.topRows(own) = plant_;
  const double arrival = std::max(0.0, delay - periods * period_);
  MatrixXd held =
      Times(Exponential(arrival * rate), state.middleRows(memory, own + m));
  held.bottomRows(m) = next.middleRows(memory + own, m);
  next.middleRows(memory, own) =
      Times(Exponential((period_ - arrival) * rate), held).topRows(own);
  if (!next.allFinite()) return {kInfinity};

  std::vector<std::complex<double>> poles;
  for (const std::complex<double>& z : Eigenvalues(next))
    poles.push_back(std::log(z.imag() == 0 ? z.real() : z) / period_);
  for (int i = 0; i < speed_only_; ++i) DropNearest(0, poles);
  std::ranges::stable_sort(poles, {}, [](auto pole) { return -pole.real(); });
  // A delay has poles without end, and the filter knows only the slow ones.
  std::erase_if(poles, [&, slowest = poles[0].real()](auto pole) {
    return pole.real() < std::min(slowest, 0.0) && periods > kDelayOrder &&
           std::abs(pole) * delay > kDelayOrder;
  });
  std::size_t kept = own + observer_poles_ - speed_only_;
  while (kept < poles.size() && poles[kept] == std::conj(poles[kept - 1]))
    ++kept;
  poles.resize(std::min(kept, poles.size()));
  return poles;
}

double RoughDelayMargin(RunSetup setup, double enough) {
  setup.stepping.control_period = setup.stepping.InputPeriod();
  const LinearLoop loop(setup);
  const double stated = setup.effects.delay;
  const double growth = loop.Poles(stated)[0].real();
  if (!(growth < 0)) return -growth * enough * enough;
  if (loop.IsStable(stated + enough)) return enough;
  double margin = 0;
  for (int parts = 2; parts <= 64; parts *= 2) {
    if (loop.IsStable(stated + margin + enough / parts))
      margin += enough / parts;
  }
  return margin;
}

}  // namespace kinshape
