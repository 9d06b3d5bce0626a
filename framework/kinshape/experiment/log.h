// The columns of log.csv, written and read.
#pragma once

#include <istream>
#include <memory>
#include <string>
#include <vector>

#include "kinshape/loop/simulation.h"
#include "kinshape/support/csv.h"

namespace kinshape {

// time, q_*, v_*, u_*, H, Hd, target_*, out_* for the system's outputs,
// for a swing-up mode, and fallback_LAW if that law stands in for another.
class LogFormatter {
 public:
  explicit LogFormatter(std::shared_ptr<const System> plant,
                        bool swing_up = false, std::string fallback = "");

  std::vector<std::string> Columns() const;
  // Valid until the next call.
  const std::vector<double>& Row(const Sample& sample);

  std::string Header() const;
  void AppendRow(const Sample& sample, std::string& text);

 private:
  std::shared_ptr<const System> plant_;
  bool swing_up_;
  std::string fallback_;
  Terms terms_;
  std::vector<double> outputs_;
  std::vector<double> row_;
};

struct LogRow {
  Sample sample;
  double energy = 0;  // H
  std::vector<double> outputs;
};

// Reads a row at a time, so a log of any length fits in memory. Throws
// InputError, naming `source` and the line.
class LogReader {
 public:
  LogReader(std::istream& stream, std::string source);

  // These give the names without their prefixes.
  const std::vector<std::string>& coordinates() const { return coordinates_; }
  const std::vector<std::string>& inputs() const { return inputs_; }
  const std::vector<std::string>& outputs() const { return outputs_; }

  // False at the end.
  bool Next(LogRow& row);

 private:
  CsvReader csv_;
  std::vector<std::string> coordinates_;
  std::vector<std::string> inputs_;
  std::vector<std::string> outputs_;
  // The place of each number of a row, in the order in which Next reads them.
  std::vector<int> columns_;
  int mode_ = -1;
};

}  // namespace kinshape
