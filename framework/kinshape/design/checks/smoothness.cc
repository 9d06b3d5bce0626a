#include <fmt/format.h>

#include "kinshape/design/checks/checks.h"
#include "kinshape/math/linear_algebra.h"
#include "kinshape/model/natural_scale.h"
#include "kinshape/support/breaks.h"
#include "kinshape/support/formula_reader.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

constexpr int kSlantedRays = 24;

// Whether the domain holds the segment from the target to just short of target
// + offset. The end is left out, since a break may itself end the domain.
bool StaysInDomain(const Law& law, const Vector& offset) {
  constexpr int kPoints = 24;
  const auto controller = law.MakeController();
  Control control;
  for (int i = 1; i <= kPoints; ++i) {
    if (!controller->Evaluate(law.target() + (0.995 * i / kPoints) * offset,
                              Vector::Zero(offset.size()), control))
      return false;
  }
  return true;
}

// `to_q` takes a change of the formulas' variables to one of q.
std::optional<Finding> FindBreakInDomain(
    const Law& law, const std::vector<Expression>& expressions,
    const Symbols& symbols, const Vector& origin, const Matrix& to_q) {
  if (expressions.empty()) return std::nullopt;
  const Formulas formulas(expressions, symbols);
  const int size = formulas.variables();
  const Linearization model(law.system(), law.target());
  const Vector scale = Times(to_q.transpose(),
                             NaturalScale(law.system().info(), model).position);
  const std::vector<Vector> slanted =
      SampleConfigurations(Vector::Zero(size), kSlantedRays, 1);
  for (int ray = 0; ray < 2 * size + kSlantedRays; ++ray) {
    const bool on_axis = ray < 2 * size;
    const Vector direction = scale.cwiseProduct(
        on_axis ? Vector((ray % 2 == 0 ? 1 : -1) * Vector::Unit(size, ray / 2))
                : Vector(slanted[ray - 2 * size].normalized()));
    const std::optional<Break> found =
        FindBreak(formulas, origin, direction, on_axis ? 30 : 8);
    if (!found) continue;
    const Vector offset = Times(to_q, found->distance * direction);
    if (!StaysInDomain(law, offset)) continue;
    const Vector q =
        ((law.target() + offset) * 1e4).array().round() / 1e4 + 0.0;
    const std::string& key = expressions[found->formula].key;
    Finding finding{
        .name = "smooth", .evidence = Evidence::kSampled, .key = key};
    finding.Fail(fmt::format("{} {} at q = {}, inside the domain, and the "
                             "method needs continuous slopes",
                             key, found->jump ? "jumps" : "has a kink",
                             ShortList(Span(q), 4)),
                 "use a smooth form, such as tanh(50 * x) for sign(x) or "
                 "sqrt(x^2 + 0.01) for abs(x)");
    return finding;
  }
  return std::nullopt;
}

}  // namespace

Finding CheckSmooth(const Law& law, const std::vector<Expression>& in_q,
                    const std::vector<Expression>& in_z,
                    const Parameters& constants) {
  const SystemInfo& info = law.system().info();
  const int n = info.joints();
  const Matrix on_section = Selection(info.DrivenJoints(), n).transpose();
  std::optional<Finding> failure =
      FindBreakInDomain(law, in_q, Symbols::OfCoordinates(info, constants),
                        law.target(), Matrix::Identity(n, n));
  if (!failure)
    failure = FindBreakInDomain(
        law, in_z, Symbols::OfSection(info.input_count(), constants),
        Vector::Zero(info.input_count()), on_section);
  return failure.value_or(
      Finding{"smooth", Verdict::kPass, Evidence::kSampled, kNaN,
              "no formula jumps or kinks on rays from the target"});
}

}  // namespace kinshape
