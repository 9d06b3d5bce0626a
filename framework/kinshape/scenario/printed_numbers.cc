#include "kinshape/scenario/printed_numbers.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <functional>

#include "kinshape/support/text.h"

namespace kinshape {
namespace {

// Takes a number's identity and how far it may be off, and returns its change.
using NumberVisitor = std::function<double(const std::string&, double)>;

int SignificantDigits(std::string digits) {
  digits = digits.substr(0, digits.find_first_of("eE"));
  if (std::erase(digits, '.') == 0)
    digits.erase(digits.find_last_not_of('0') + 1);
  return static_cast<int>(
      digits.size() - std::min(digits.size(), digits.find_first_not_of('0')));
}

// Four digits or more may have been cut off, and three may have been rounded.
// Fewer are taken for four whose zeros were dropped: with more room, an error
// of 1 % could pass for rounding.
double RoundingRoom(double value, int digits) {
  const double first = std::pow(10, std::floor(std::log10(value)));
  if (digits < 3) return 5e-4 * first;
  return (digits == 3 ? 0.5 : 1) * first * std::pow(10, 1 - digits);
}

// `name` is that of a constant which is a plain number, and otherwise empty.
// Elsewhere a short whole number, or a power, is exact.
std::string MoveNumbers(const std::string& text, const std::string& name,
                        const NumberVisitor& visit) {
  constexpr int kMostDigits = 12;
  std::string moved;
  for (std::size_t at = 0; at < text.size();) {
    const unsigned char before = at > 0 ? text[at - 1] : ' ';
    const bool in_name =
        std::isalnum(before) != 0 || before == '_' || before > 127;
    double value = 0;
    const char* start = &text[at];
    const char* end = start;
    if (!in_name && (std::isdigit(static_cast<unsigned char>(*start)) != 0 ||
                     *start == '.'))
      end = std::from_chars(start, text.data() + text.size(), value).ptr;
    std::string piece(start, std::max(end, start + 1));
    at += piece.size();
    const int digits = value > 0 ? SignificantDigits(piece) : 0;
    const bool exact =
        name.empty() && digits < 3 &&
        (value == std::round(value) || Trim(moved).ends_with('^'));
    if (digits > 0 && digits <= kMostDigits && !exact) {
      piece = ExactNumber(value + visit(name.empty() ? piece : name,
                                        RoundingRoom(value, digits)));
    }
    moved += piece;
  }
  return moved;
}

void MoveNumbers(Node& node, bool constant, const NumberVisitor& visit) {
  const bool plain = constant && ParseNumber(PlainSigns(node.text));
  node.text = MoveNumbers(PlainSigns(node.text), plain ? node.key : "", visit);
  for (Node& child : node.children) MoveNumbers(child, constant, visit);
}

Document MoveNumbers(Document document, const NumberVisitor& visit) {
  for (const std::string path :
       {"constants", "system.parameters", "system.inertia", "system.potential",
        "system.input_matrix", "solver.md", "solver.md_inverse", "solver.mc",
        "solver.vd"}) {
    if (document.Find(path) == nullptr) continue;
    Node node = *document.Find(path);
    MoveNumbers(node, path == "constants", visit);
    document.Set(path, node);
  }
  return document;
}

}  // namespace

PrintedNumbers::PrintedNumbers(Document document)
    : document_(std::move(document)) {
  MoveNumbers(document_, [&](const std::string& identity, double /*room*/) {
    indices_.emplace(identity, size());
    return 0.0;
  });
}

Document PrintedNumbers::Moved(std::span<const double> shares) const {
  return MoveNumbers(document_, [&](const std::string& identity, double room) {
    return room * shares[indices_.at(identity)];
  });
}

}  // namespace kinshape
