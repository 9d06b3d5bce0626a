#pragma once

#include <string>
#include <vector>

namespace kinshape {

// A name that stands for a formula.
struct Definition {
  std::string name;
  std::string text;
};

// A formula as a scenario gives it. support/formula.h evaluates it.
struct Expression {
  std::string text;
  std::string key = {};  // Its scenario key, such as "solver.md.0.1".
  // Those that it uses. Each may use the ones before it.
  std::vector<Definition> definitions = {};
};

}  // namespace kinshape
