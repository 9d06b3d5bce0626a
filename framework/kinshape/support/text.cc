#include "kinshape/support/text.h"

#include <algorithm>
#include <charconv>
#include <numeric>
#include <utility>

#include <boost/algorithm/string.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace kinshape {
namespace {

namespace utf = boost::locale::utf;

std::string ReplaceAll(std::string text,
                       std::initializer_list<std::string_view> patterns,
                       std::string_view replacement) {
  for (const std::string_view pattern : patterns)
    boost::replace_all(text, pattern, replacement);
  return text;
}

template <class Unit>
std::string FromWideUnits(std::string_view bytes, bool big_endian) {
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  for (std::size_t i = 0; i < units.size() * sizeof(Unit); ++i) {
    const std::size_t place = i % sizeof(Unit);
    const char32_t byte = static_cast<unsigned char>(bytes[i]);
    units[i / sizeof(Unit)] |= static_cast<Unit>(
        byte << 8 * (big_endian ? sizeof(Unit) - 1 - place : place));
  }
  return boost::locale::conv::utf_to_utf<char>(units);
}

// Valid UTF-8 is kept, and any other byte is read as Windows-1252.
std::string FromNarrowUnits(std::string_view bytes) {
  constexpr std::u16string_view kFrom0x80 = u"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";
  std::string text;
  for (const char* at = bytes.begin(); at != bytes.end();) {
    const char* next = at;
    utf::code_point point = utf::utf_traits<char>::decode(next, bytes.end());
    if (point == utf::illegal || point == utf::incomplete) {
      point = static_cast<unsigned char>(*at);
      if (point < 0xA0) point = kFrom0x80[point - 0x80];
      next = at + 1;
    }
    utf::utf_traits<char>::encode(point, std::back_inserter(text));
    at = next;
  }
  return text;
}

std::string ToUtf8(std::string_view bytes) {
  using std::string_view_literals::operator""sv;
  if (bytes.starts_with("\xFF\xFE\0\0"sv))
    return FromWideUnits<char32_t>(bytes, false);
  if (bytes.starts_with("\0\0\xFE\xFF"sv))
    return FromWideUnits<char32_t>(bytes, true);
  if (bytes.size() >= 2) {
    if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0)
      return FromWideUnits<char16_t>(bytes, true);
    if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0)
      return FromWideUnits<char16_t>(bytes, false);
  }
  return FromNarrowUnits(bytes);
}

// Counts the letters to insert, delete or replace, and the pairs to swap.
std::size_t EditDistance(const std::string& from, const std::string& to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  for (std::size_t i = 0; i < from.size(); ++i) {
    const std::vector<std::size_t> two_above = std::exchange(above, row);
    row[0] = i + 1;
    for (std::size_t j = 0; j < to.size(); ++j) {
      row[j + 1] = std::min({above[j] + (from[i] == to[j] ? 0 : 1),
                             above[j + 1] + 1, row[j] + 1});
      if (i > 0 && j > 0 && from[i] == to[j - 1] && from[i - 1] == to[j])
        row[j + 1] = std::min(row[j + 1], two_above[j - 1] + 1);
    }
  }
  return row.back();
}

// A name is close if about a third of it is mistyped at most, or if it is the
// start or the end of the other.
bool IsClose(const std::string& typed, const std::string& known) {
  const std::size_t distance = EditDistance(typed, known);
  return (distance < typed.size() &&
          distance <= std::max<std::size_t>(1, typed.size() / 3)) ||
         (typed.size() >= 3 &&
          (known.starts_with(typed) || known.ends_with("_" + typed))) ||
         (known.size() >= 4 && typed.starts_with(known));
}

}  // namespace

std::string DecodeText(std::string_view bytes) {
  std::string text = ReplaceAll(ToUtf8(bytes), {"\uFEFF"}, "");
  if (text.ends_with('\x1A')) text.pop_back();  // The DOS end-of-file mark.
  return ReplaceAll(std::move(text), {"\r\n", "\r"}, "\n");
}

std::string PlainSigns(std::string text) {
  return ReplaceAll(std::move(text),
                    {"\u2212", "\u2010", "\u2011", "\u2012", "\u2013"}, "-");
}

std::string PlainSpaces(std::string text) {
  return ReplaceAll(
      ReplaceAll(std::move(text), {"\u200B"}, ""),
      {"\u00A0", "\u2002", "\u2003", "\u2007", "\u2009", "\u202F"}, " ");
}

std::string Lowercase(std::string text) {
  boost::to_lower(text, std::locale::classic());
  return text;
}

std::string Trim(std::string_view text) {
  return boost::trim_copy_if(std::string(text), boost::is_any_of(" \t\r\n"));
}

std::string Join(const std::vector<std::string>& items,
                 std::string_view separator) {
  return fmt::format("{}", fmt::join(items, separator));
}

std::vector<std::string> Split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  boost::split(parts, text, [&](char letter) { return letter == separator; });
  return parts;
}

std::string ListInWords(std::vector<std::string> items) {
  if (items.size() < 2) return Join(items);
  const std::string last = items.back();
  items.pop_back();
  return Join(items) + " and " + last;
}

std::string Abbreviate(std::string_view text) {
  std::size_t length = 120;
  if (text.size() <= length) return std::string(text);
  while (length > 0 && (text[length] & 0xC0) == 0x80) --length;
  return std::string(text.substr(0, length)) + "...";
}

std::string Suggest(const std::string& name,
                    const std::vector<std::string>& known) {
  if (known.empty()) return "none is known here";
  const std::string wanted = Lowercase(Abbreviate(name));
  std::vector<std::string> close;
  std::ranges::copy_if(
      known, std::back_inserter(close),
      [&](const auto& other) { return IsClose(wanted, Lowercase(other)); });
  if (close.empty()) return "choose from " + Join(known);
  const auto nearest =
      std::ranges::min_element(close, {}, [&](const auto& other) {
        return EditDistance(wanted, Lowercase(other));
      });
  return fmt::format("did you mean '{}'? Known: {}", *nearest, Join(known));
}

std::string ExactNumber(double value) { return fmt::format("{}", value); }

std::string ShortList(std::span<const double> values, int digits) {
  std::vector<std::string> items;
  // Adding zero turns -0 into 0.
  for (const double value : values)
    items.push_back(fmt::format("{:.{}g}", value + 0.0, digits));
  return "[" + Join(items) + "]";
}

double RoundToDigits(double value, int digits) {
  return ParseNumber(fmt::format("{:.{}g}", value, digits)).value_or(value);
}

std::optional<double> ParseNumber(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return value;
}

}  // namespace kinshape
