// The closed loops of the three paper scenarios, derived by hand, under the
// adaptive integrator that kinshape uses: the limit for a sweep.
//
//   kinshape-closed-forms SYSTEM TOLERANCE PERIOD INSTANTS < STARTS
//
// prints the seconds that a run takes, and then the states at each instant.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <functional>
#include <iostream>
#include <numbers>
#include <string>
#include <vector>

#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/dense_output_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

namespace kinshape::by_hand {
namespace {

constexpr double kGravity = 9.81;

// The pendubot's Vp has no elementary form, so its two integrals are Chebyshev
// series.
class Pendubot {
 public:
  using State = std::array<double, 4>;

  Pendubot() {
    constexpr int kSamples = 2 * kTerms + 1;
    std::array<std::array<double, kSamples + 1>, 2> rates{};
    for (int node = 0; node < kSamples; ++node) {
      const double phase = std::numbers::pi * (node + 0.5) / kSamples;
      const double angle = kReach * std::cos(phase);
      const Profile at(angle);
      for (int degree = 0; degree < kSamples; ++degree) {
        const double weight =
            -kGravity * at.weight * std::cos(degree * phase) * 2 / kSamples;
        rates[0][degree] += weight * std::cos(at.shift + angle);
        rates[1][degree] += weight * std::sin(at.shift + angle);
      }
    }
    const auto integral = [&](int wave, int degree) {
      return kReach * (rates[wave][degree - 1] - rates[wave][degree + 1]) /
             (2 * degree);
    };
    for (int i = 0; i < kTerms; ++i) {
      odd_[i] = integral(0, 2 * i + 1);
      if (i == 0) continue;
      even_[i] = integral(1, 2 * i);
      even_[0] += i % 2 == 0 ? -even_[i] : even_[i];
    }
  }

  void operator()(const State& x, State& rate, double /*time*/) const {
    const Profile at(x[1]);
    const double z = x[0] - at.shift;
    const double share = x[1] / kReach;
    const double doubled = 4 * share * share - 2;
    std::array<double, 2> odd{};
    std::array<double, 2> even{};
    for (int i = kTerms - 1; i >= 0; --i) {
      odd = {odd_[i] - odd[1] + doubled * odd[0], odd[0]};
      even = {even_[i] - even[1] + doubled * even[0], even[0]};
    }
    const double by_z = 600 * z + std::cos(z) * share * (odd[0] - odd[1]) -
                        std::sin(z) * (even[0] - doubled / 2 * even[1]);
    const double free_force = -kGravity * std::sin(x[0] + x[1]);
    const double c = 1.5 * at.cosine;
    const double s = 1.5 * at.sine;
    const double scale = 1 / (4 - c * c);
    const std::array inverse{scale, -(1 + c) * scale, (5 + 2 * c) * scale};
    const double p0 = (5 + 2 * c) * x[2] + (1 + c) * x[3];
    const double p1 = (1 + c) * x[2] + x[3];
    const double y0 = p0 - 5 * p1;
    const double y1 = -5 * y0 + at.schur * p1;
    const double slope = at.weight * free_force -
                         by_z * (1.0 / 3 - 8.0 / 9 / at.cosine) +
                         p1 * p1 / 2 * at.schur * at.growth;
    const double pulled0 = inverse[0] * by_z + inverse[1] * slope;
    const double pulled1 = inverse[1] * by_z + inverse[2] * slope;
    const double first = -s * inverse[0] * (inverse[0] + inverse[1]);
    const double second =
        -s * (2 * inverse[0] * inverse[1] + inverse[0] * inverse[2] +
              inverse[1] * inverse[1]);
    const double row = p0 * first + p1 * (second + 5 * first);
    // The input's share of gravity cancels it on the shoulder.
    const double net0 = -pulled0 - y1 * row -
                        5 * (5 * pulled0 + pulled1) / at.schur - 14 * y0 +
                        s * x[3] * (2 * x[2] + x[3]);
    const double net1 = -free_force - s * x[2] * x[2];
    rate = {x[2], x[3], inverse[0] * net0 + inverse[1] * net1,
            inverse[1] * net0 + inverse[2] * net1};
  }

 private:
  static constexpr int kTerms = 21;
  static constexpr double kReach = 1.2;

  struct Profile {
    explicit Profile(double angle)
        : cosine(std::cos(angle)), sine(std::sin(angle)) {
      const double below = 4 - 3 * cosine;
      const double above = 1 / (4 + 3 * cosine);
      const double cube = 343 * above * above * above;
      const double root = cosine * std::cbrt(cosine * below);
      shift = angle / 3 - 4.0 / 9 * std::log((1 + sine) / (1 - sine));
      schur = 20 * root * root * cube * cube;
      growth = sine * (-8.0 / 3 / cosine + 2 / below + 18 * above);
      weight = schur * (4 - 2.25 * cosine * cosine) / (-4.5 * cosine);
    }

    double cosine;
    double sine;
    double shift = 0;   // z = q1 - shift
    double schur = 0;   // s
    double growth = 0;  // The slope of ln s.
    double weight = 0;  // s / X_k
  };

  std::array<double, kTerms> odd_{};
  std::array<double, kTerms> even_{};
};

struct Vtol {
  using State = std::array<double, 6>;

  void operator()(const State& x, State& rate, double /*time*/) const {
    const double c = std::cos(x[2]);
    const double s = std::sin(x[2]);
    const double per_gap = 1 / (c - 0.1);
    const double ratio = std::sqrt(1.1 / 0.9) * s;
    const double turn =
        std::log((1 + c + ratio) / (1 + c - ratio)) * (1 / std::sqrt(0.99));
    const double z1 = x[0] - 0.3 * (20 * x[2] + turn);
    const double z2 = x[1] - std::log(0.9 * per_gap) * (1 / 0.3);
    const double slope =
        -0.3 * z1 * (20 + per_gap) + (kGravity - z2) * s * per_gap * (1 / 0.3);
    const double side = -1.8 * z1 - 0.3 * slope;
    const double up = kGravity - z2;
    const double roll = -0.3 * z1 - 0.1 * slope;
    const double y0 = 10.0 / 9 * x[3] - 10.0 / 3 * x[5];
    const double y2 = -10.0 / 3 * x[3] + 20 * x[5];
    const double thrust = -s * (side - y0) + c * (up - x[4]);
    const double moment = (0.3 * (c * side + s * up) + roll) * (1 / 1.09) -
                          0.5 * (0.3 * (c * y0 + s * x[4]) + y2);
    rate = {x[3],
            x[4],
            x[5],
            -s * thrust + 0.3 * c * moment,
            c * thrust + 0.3 * s * moment - kGravity,
            moment};
  }
};

struct SpiderCrane {
  using State = std::array<double, 6>;

  // Its M is simplest along the circle that the load swings on, and across it.
  void operator()(const State& x, State& rate, double /*time*/) const {
    constexpr double kThird = 1.0 / 3;
    const double c = std::cos(x[2]);
    const double s = std::sin(x[2]);
    const double z1 = x[0] + kThird * s;
    const double z2 = x[1] + kThird * (1 - c);
    const double schur = 10 + 5 * (z1 * z1 + z2 * z2);
    const double speed = c * x[3] + s * x[4];
    const double p_along = 1.5 * speed + 0.5 * x[5];
    const double p_across = 1.5 * (c * x[4] - s * x[3]);
    const double p_free = 0.5 * speed + 0.25 * x[5];
    const double spring = 3 + kGravity / 2.4 * (1 - c) + 5 * p_free * p_free;
    const double slope_along = spring * (c * z1 + s * z2);
    const double slope_free =
        kThird * slope_along + schur * (kGravity / 24) * s;
    const double y_free = schur * p_free;
    const double force_along = 4 * slope_free - 2 * slope_along +
                               y_free * 2 * kThird * p_across - 2 * p_along;
    const double force_across = -2 * kThird * spring * (c * z2 - s * z1) -
                                y_free * (4 * p_free - 2 * kThird * p_along) -
                                2 * p_across;
    const double torque = -kGravity / 2 * s;
    const double along = 2 * force_along - 4 * torque;
    const double across = 2 * kThird * (force_across - 0.5 * x[5] * x[5]);
    rate = {x[3],
            x[4],
            x[5],
            c * along - s * across,
            s * along + c * across,
            12 * torque - 4 * force_along};
  }
};

template <class Loop>
void Sweep(double tolerance, double period, int instants) {
  namespace odeint = boost::numeric::odeint;
  using State = typename Loop::State;
  using Controlled =
      odeint::controlled_runge_kutta<odeint::runge_kutta_dopri5<State>>;
  std::vector<State> starts;
  for (State start{}; std::cin >> start[0]; starts.push_back(start)) {
    for (std::size_t i = 1; i < start.size(); ++i) std::cin >> start[i];
  }
  const Loop loop;
  std::vector<State> states(starts.size() * instants);
  std::chrono::duration<double> least = std::chrono::hours(1);
  for (int repeat = 0; repeat < 5; ++repeat) {
    const auto began = std::chrono::steady_clock::now();
    auto state = states.begin();
    for (const State& start : starts) {
      odeint::dense_output_runge_kutta<Controlled> stepper(Controlled(
          typename Controlled::error_checker_type(tolerance, tolerance, 1, 0)));
      stepper.initialize(start, 0.0, 1e-3);
      *state++ = start;
      for (int instant = 1; instant < instants; ++instant) {
        while (stepper.current_time() < instant * period)
          stepper.do_step(std::cref(loop));
        stepper.calc_state(instant * period, *state++);
      }
    }
    least = std::min<std::chrono::duration<double>>(
        least, std::chrono::steady_clock::now() - began);
  }
  std::printf("%g\n", least.count() / static_cast<double>(starts.size()));
  for (const State& state : states) {
    for (const double entry : state) std::printf("%.17g\n", entry);
  }
}

}  // namespace
}  // namespace kinshape::by_hand

int main(int argc, char** argv) try {
  using namespace kinshape::by_hand;  // NOLINT(google-build-using-namespace)
  const std::vector<std::string> words(argv, argv + argc);
  const auto sweep = words.at(1) == "pendubot" ? Sweep<Pendubot>
                     : words.at(1) == "vtol"   ? Sweep<Vtol>
                                               : Sweep<SpiderCrane>;
  sweep(std::stod(words.at(2)), std::stod(words.at(3)), std::stoi(words.at(4)));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s; see closed_forms.cc for the arguments\n",
               error.what());
  return 2;
}
