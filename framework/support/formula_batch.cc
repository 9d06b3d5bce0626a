#include "kinshape/support/formula_batch.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "kinshape/sdk/error.h"

namespace kinshape {
namespace {

[[noreturn]] void RefuseOperation() {
  throw InputError(
      "the formula has an operation that is not supported; write it with + - * "
      "/ ^ and functions such as sin and exp");
}

}  // namespace

FormulaBatch::FormulaBatch(const mu::Parser& parser,
                           const std::vector<double>& variables, int points)
    : code_(parser.GetByteCode().GetBase()),
      first_variable_(variables.data()),
      points_(points),
      inputs_(variables.size() * points_),
      stack_(parser.GetByteCode().GetSize() * points_),
      arguments_(parser.GetByteCode().GetSize()) {
  Evaluate();  // So that a refusal comes now, and not in a run.
}

const double* FormulaBatch::Evaluate() {
  double* end = stack_.data();
  for (const mu::SToken* token = code_; token->Cmd != mu::cmEND; ++token) {
    const auto push = [&](const auto& of_variable) {
      const double* values = Variable(token->Val.ptr - first_variable_);
      end = std::transform(values, values + points_, end, of_variable);
    };
    const auto combine = [&](const auto& operation) {
      end -= points_;
      std::transform(end - points_, end, end, end - points_, operation);
    };
    switch (token->Cmd) {
      case mu::cmVAL:
        end = std::fill_n(end, points_, token->Val.data2);
        break;
      case mu::cmVAR:
        push(std::identity());
        break;
      case mu::cmVARPOW2:
        push([](double x) { return x * x; });
        break;
      case mu::cmVARPOW3:
        push([](double x) { return x * x * x; });
        break;
      case mu::cmVARPOW4:
        push([](double x) { return x * x * x * x; });
        break;
      case mu::cmVARMUL:
        push([&](double x) { return x * token->Val.data + token->Val.data2; });
        break;
      case mu::cmADD:
        combine(std::plus());
        break;
      case mu::cmSUB:
        combine(std::minus());
        break;
      case mu::cmMUL:
        combine(std::multiplies());
        break;
      case mu::cmDIV:
        combine(std::divides());
        break;
      case mu::cmPOW:
        combine([](double x, double y) { return std::pow(x, y); });
        break;
      case mu::cmFUNC:
        end = CallFunction(*token, end);
        break;
      default:
        RefuseOperation();
    }
  }
  return stack_.data();
}

double* FormulaBatch::CallFunction(const mu::SToken& token, double* end) {
  // A negative count marks a function that takes any number of arguments.
  const int declared = token.Fun.argc;
  if (declared == 0 || declared > 2) RefuseOperation();
  const int count = std::abs(declared);
  const mu::generic_callable_type& function = token.Fun.cb;
  double* first = end - count * points_;
  for (std::size_t point = 0; point < points_; ++point) {
    for (int i = 0; i < count; ++i) arguments_[i] = first[i * points_ + point];
    if (declared < 0) {
      first[point] = function.call_multfun(arguments_.data(), count);
    } else {
      first[point] = count == 1
                         ? function.call_fun<1>(arguments_[0])
                         : function.call_fun<2>(arguments_[0], arguments_[1]);
    }
  }
  return first + points_;
}

}  // namespace kinshape
