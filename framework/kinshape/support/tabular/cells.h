// The lines and numbers of a table, in the forms that people save them in.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace kinshape::tabular {

using Cells = std::vector<std::string_view>;

// Splits a line at `delimiter`, where ' ' stands for any run of blanks. Quotes,
// padding and a serial monitor's time stamp are taken off.
void SplitCells(std::string_view line, char delimiter, Cells& cells);

// Takes the label off a cell such as "angle:0.5", and returns the label.
std::string_view TakeLabel(std::string_view& cell);

// Returns the decimal mark that the cell shows for certain, or 0. In "1,234"
// and "1.234" the mark might also group thousands.
char DecimalMarkOf(std::string_view cell);

// Returns a cell's number, or the seconds of a time of day such as 12:30:05.25.
// `decimal_mark` decides only what DecimalMarkOf leaves open.
std::optional<double> NumberIn(std::string_view cell, char decimal_mark);

}  // namespace kinshape::tabular
