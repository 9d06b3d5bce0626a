// A sampler's functions, as series on the boxes of a binary tree. It needs only
// their values, so it serves any system and any solver. A plugin's source is
// not at hand, and no solver should owe a code generator.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "export/series.h"
#include "kinshape/sdk/system.h"

namespace kinshape::exporting {

struct TableRequest {
  std::string what;  // For messages: "the law".
  Sampler sampler;
  std::vector<Coordinate> coordinates;
  Vector units;                 // A natural size of each offset.
  std::vector<Interval> reach;  // The offsets that can occur.
  std::vector<Vector> needed;   // Those that are covered before all others.
  bool single = false;          // The precision.
  // It is told the samples so far, and the most that the table may take.
  std::function<void(std::int64_t, std::int64_t)> progress = nullptr;
};

struct Table {
  // The coefficients of one function along the inner axis.
  struct Row {
    int function;
    std::vector<int> terms;  // On the other axes.
    std::vector<double> numbers;
  };
  struct Box {
    int split = -1;  // The axis that its two children halve.
    int children = -1;
    bool fitted = false;
    std::vector<Row> rows = {};
  };

  SeriesAxes axes;  // Of the first box.
  int functions = 0;
  int inner = 0;
  std::vector<Box> boxes;

  bool Covers(const Vector& offset) const;
};

// Boxes shrink without end towards the edge of a domain, so a fixed amount of
// room is spent, from the target outwards. Throws InputError if the functions
// are too intricate.
Table MakeTable(const TableRequest& request);

}  // namespace kinshape::exporting
