// The arithmetic of an adaptive step, in the forms that Odeint takes it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <vector>

#include "kinshape/support/inner_loop.h"

namespace kinshape {

// Sums of whole states, several entries at a time.
struct StateOperations {
  template <std::size_t Count>
  struct ScaleSum {
    template <class... Factors>
    explicit ScaleSum(Factors... each)
        : factors{static_cast<double>(each)...} {}

    template <class... States>
    void operator()(std::vector<double>& sum, const States&... terms) const {
      Add({terms.data()...}, sum.data(), sum.size());
    }

    KINSHAPE_INNER_LOOP void Add(const std::array<const double*, Count>& terms,
                                 double* sum, std::size_t size) const {
      const auto add = [&](auto lanes, std::size_t i) {
        for (std::size_t term = 0; term < Count; ++term)
          AddScaled(lanes, factors[term], terms[term] + i);
        std::memcpy(sum + i, &lanes, sizeof lanes);
      };
      for (std::size_t i = 0; i + 2 <= size; i += 2) add(TwoLanes{}, i);
      if (size % 2 == 1) add(0.0, size - 1);
    }

    std::array<double, Count> factors;
  };

  // NOLINTBEGIN(readability-identifier-naming): Odeint's names.
  template <class...>
  using scale_sum2 = ScaleSum<2>;
  template <class...>
  using scale_sum3 = ScaleSum<3>;
  template <class...>
  using scale_sum4 = ScaleSum<4>;
  template <class...>
  using scale_sum5 = ScaleSum<5>;
  template <class...>
  using scale_sum6 = ScaleSum<6>;
  template <class...>
  using scale_sum7 = ScaleSum<7>;
  // NOLINTEND(readability-identifier-naming)
};

// The largest error over what is allowed, absolutely and relatively.
struct ErrorChecker {
  template <class Algebra>
  double error(Algebra& /*algebra*/, const std::vector<double>& state,
               const std::vector<double>& /*rate*/,
               const std::vector<double>& errors, double /*step*/) const {
    double largest = 0;
    for (std::size_t i = 0; i < state.size(); ++i)
      largest =
          std::max(largest, std::abs(errors[i]) /
                                (tolerance + tolerance * std::abs(state[i])));
    return largest;
  }

  double tolerance;
};

}  // namespace kinshape
