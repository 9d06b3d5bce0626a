#include "kinshape/support/tabular/headings.h"

#include <algorithm>
#include <map>
#include <numbers>

#include "kinshape/support/text.h"

namespace kinshape::tabular {
namespace {

const std::map<std::string, Unit>& KnownUnits() {
  static const auto kUnits = [] {
    constexpr double kPi = std::numbers::pi;
    std::map<std::string, Unit> units;
    const auto add = [&](const char* names, const char* base, double size) {
      for (const std::string& name : Split(names, ' '))
        units[name] = {base, size};
    };
    add("s sec secs seconds", "s", 1);
    add("ms msec millis milliseconds", "s", 1e-3);
    add("us µs μs usec micros microseconds", "s", 1e-6);
    add("ns nanoseconds", "s", 1e-9);
    add("rad radians", "rad", 1);
    add("mrad", "rad", 1e-3);
    add("deg degree degrees °", "rad", kPi / 180);
    add("rev turns", "rad", 2 * kPi);
    add("rad/s", "rad/s", 1);
    add("deg/s °/s dps", "rad/s", kPi / 180);
    add("rpm", "rad/s", kPi / 30);
    add("m metres meters", "m", 1);
    add("cm", "m", 1e-2);
    add("mm", "m", 1e-3);
    add("m/s", "m/s", 1);
    add("mm/s", "m/s", 1e-3);
    add("v volts", "V", 1);
    add("mv", "V", 1e-3);
    add("nm", "N m", 1);
    add("mnm nmm", "N m", 1e-3);
    add("count counts cnt ticks pulses steps raw pwm", "", 0);
    return units;
  }();
  return kUnits;
}

}  // namespace

Heading ReadHeading(std::string_view text) {
  std::string plain = PlainSigns(PlainSpaces(std::string(text)));
  std::ranges::replace_if(
      plain, [](char letter) { return letter == '\n' || letter == '\r'; }, ' ');
  // CSV doubles a quotation mark.
  const auto doubled = [](char one, char next) {
    return one == '"' && next == '"';
  };
  plain.erase(std::unique(plain.begin(), plain.end(), doubled), plain.end());
  Heading heading{Trim(plain), Lowercase(Trim(plain)), ""};
  std::string& name = heading.name;
  if (const std::size_t open = name.find_last_of("([");
      open != std::string::npos && open > 0 &&
      (name.ends_with(')') || name.ends_with(']'))) {
    heading.unit = Trim(name.substr(open + 1, name.size() - open - 2));
    name = Trim(name.substr(0, open));
  }
  std::ranges::replace(name, ' ', '_');
  return heading;
}

bool Answers(const Heading& heading, const Heading& asked) {
  if (heading.name == asked.name)
    return asked.unit.empty() || asked.unit == heading.unit;
  const std::size_t last_word = heading.name.rfind('_');
  return heading.name.substr(0, last_word) == asked.name &&
         heading.unit.empty() && UnitIn(heading) != nullptr;
}

std::vector<std::string> TimeNames() {
  return {"time", "t", "timestamp", "millis", "micros", "ms", "seconds"};
}

const Unit* UnitIn(const Heading& heading) {
  const std::string unit =
      heading.unit.empty() ? heading.name.substr(heading.name.rfind('_') + 1)
                           : heading.unit;
  const auto found = KnownUnits().find(unit);
  return found == KnownUnits().end() ? nullptr : &found->second;
}

bool IsOneOf(const Heading& heading, const std::vector<std::string>& names) {
  return std::ranges::count(names, heading, ReadHeading) > 0;
}

}  // namespace kinshape::tabular
