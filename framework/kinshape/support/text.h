#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kinshape {

// UTF-8 with \n line ends from UTF-8, UTF-16, UTF-32 or Windows-1252 bytes.
std::string DecodeText(std::string_view bytes);

// Replaces typeset minus signs and spaces, as pasted from a PDF, by plain ones.
std::string PlainSigns(std::string text);
std::string PlainSpaces(std::string text);

std::string Lowercase(std::string text);
std::string Trim(std::string_view text);
std::string Join(const std::vector<std::string>& items,
                 std::string_view separator = ", ");
std::vector<std::string> Split(std::string_view text, char separator);

// "a, b and c"
std::string ListInWords(std::vector<std::string> items);

// `text` cut to a length that suits a message.
std::string Abbreviate(std::string_view text);

// "did you mean 'x'? Known: x, y, z" for a name that is not in `known`, or only
// the list if none is close.
std::string Suggest(const std::string& name,
                    const std::vector<std::string>& known);

// The shortest text that reads back to the same double, in any locale.
std::string ExactNumber(double value);

// Formats a list such as "[1, 2.5]", to `digits` significant digits.
std::string ShortList(std::span<const double> values, int digits = 6);

// Rounds `value` to `digits` significant decimal digits.
double RoundToDigits(double value, int digits);

// The value of a plain decimal number, in any locale.
std::optional<double> ParseNumber(std::string_view text);

}  // namespace kinshape
