// Any bytes are either refused with an InputError or read as a formula, whose
// value and slopes do not depend on the order of its variables.
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "kinshape/support/formula.h"
#include "kinshape/support/text.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes,
                                      std::size_t size) {
  const std::string text =
      kinshape::DecodeText({reinterpret_cast<const char*>(bytes), size});
  const auto evaluate = [&](const std::vector<std::string>& variables,
                            std::array<double, 2> at) {
    std::array<double, 3> results{};
    kinshape::Formulas({{text}}, {variables, {{"L", 1.5}, {"g", 9.81}}})
        .Evaluate(at.data(), results.data());
    return results;
  };
  kinshape::NameFault(text);
  std::array<double, 3> straight{};
  try {
    straight = evaluate({"x", "θ"}, {0.3, -1.2});
  } catch (const kinshape::InputError&) {
    return 0;
  }
  std::array<double, 3> swapped = evaluate({"θ", "x"}, {-1.2, 0.3});
  std::swap(swapped[1], swapped[2]);
  for (int i = 0; i < 3; ++i) {
    if (straight[i] != swapped[i] &&
        !(std::isnan(straight[i]) && std::isnan(swapped[i])))
      std::abort();
  }
  return 0;
}
