#pragma once

#include <string>

namespace kinshape {

// A formula as a scenario gives it. support/formula.h evaluates it.
struct Expression {
  std::string text;
  std::string key = {};  // Its scenario key, such as "solver.md.0.1".
};

}  // namespace kinshape
