#include "kinshape/experiment/log.h"

#include <algorithm>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "kinshape/math/linear_algebra.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

std::vector<std::string> NamesAfter(const std::string& prefix,
                                    const std::vector<std::string>& header) {
  std::vector<std::string> names;
  for (const std::string& column : header) {
    if (column.starts_with(prefix))
      names.push_back(column.substr(prefix.size()));
  }
  return names;
}

}  // namespace

LogFormatter::LogFormatter(std::shared_ptr<const System> plant, bool swing_up,
                           std::string fallback)
    : plant_(std::move(plant)),
      swing_up_(swing_up),
      fallback_(std::move(fallback)),
      terms_(plant_->info()),
      outputs_(plant_->info().outputs.size()) {}

std::vector<std::string> LogFormatter::Columns() const {
  const SystemInfo& info = plant_->info();
  std::vector<std::string> names{"time"};
  const auto add = [&](const char* prefix, const auto& items) {
    for (const auto& item : items) names.push_back(prefix + item.name);
  };
  add("q_", info.coordinates);
  add("v_", info.coordinates);
  add("u_", info.inputs);
  names.insert(names.end(), {"H", "Hd"});
  add("target_", info.coordinates);
  add("out_", info.outputs);
  if (swing_up_) names.emplace_back("mode");
  if (!fallback_.empty()) names.push_back("fallback_" + fallback_);
  return names;
}

const std::vector<double>& LogFormatter::Row(const Sample& sample) {
  double energy = kNaN;
  try {
    plant_->Evaluate(sample.q, terms_);
    energy =
        0.5 * sample.v.dot(Times(terms_.inertia, sample.v)) + terms_.potential;
    plant_->Outputs(sample.q, sample.v,
                    sample.effort.size() > 0 ? sample.effort : sample.u,
                    outputs_.data());
  } catch (const InputError&) {
    // The simulation meets the same fault, and reports it.
    outputs_.assign(outputs_.size(), kNaN);
  }
  const std::array energies{energy, sample.shaped_energy};
  row_ = {sample.time};
  for (const std::span<const double> values :
       {Span(sample.q), Span(sample.v), Span(sample.u),
        std::span<const double>(energies), Span(sample.target),
        std::span<const double>(outputs_)}) {
    row_.insert(row_.end(), values.begin(), values.end());
  }
  if (sample.mode) row_.push_back(static_cast<int>(*sample.mode));
  if (!fallback_.empty()) row_.push_back(1);
  return row_;
}

std::string LogFormatter::Header() const {
  std::vector<std::string> cells = Columns();
  for (std::string& cell : cells) cell = CsvCell(cell);
  return Join(cells, ",") + '\n';
}

void LogFormatter::AppendRow(const Sample& sample, std::string& text) {
  fmt::format_to(std::back_inserter(text), "{}\n", fmt::join(Row(sample), ","));
}

LogReader::LogReader(std::istream& stream, std::string source)
    : csv_(stream, std::move(source)),
      coordinates_(NamesAfter("q_", csv_.header())),
      inputs_(NamesAfter("u_", csv_.header())),
      outputs_(NamesAfter("out_", csv_.header())),
      columns_{csv_.Column("time"), csv_.Column("H"), csv_.Column("Hd")} {
  if (std::min(coordinates_.size(), inputs_.size()) < 1 ||
      std::max(coordinates_.size(), inputs_.size()) > kMaxJoints) {
    csv_.Fail(
        "the columns q_ and u_ do not describe a machine, which has from 1 to "
        "16 of each");
  }
  const auto add = [&](const char* prefix, const auto& names) {
    for (const auto& name : names)
      columns_.push_back(csv_.Column(prefix + name));
  };
  for (const char* prefix : {"q_", "v_", "target_"}) add(prefix, coordinates_);
  add("u_", inputs_);
  add("out_", outputs_);
  if (std::ranges::count(csv_.header(), "mode") > 0)
    mode_ = csv_.Column("mode");
}

bool LogReader::Next(LogRow& row) {
  if (!csv_.Next()) return false;
  auto column = columns_.begin();
  const auto read = [&](auto& values, const std::vector<std::string>& names) {
    values.resize(std::ssize(names));
    for (double& value : values) value = csv_.Number(*column++);
  };
  Sample& sample = row.sample;
  for (double* value : {&sample.time, &row.energy, &sample.shaped_energy})
    *value = csv_.Number(*column++);
  for (Vector* values : {&sample.q, &sample.v, &sample.target})
    read(*values, coordinates_);
  read(sample.u, inputs_);
  read(row.outputs, outputs_);
  if (mode_ < 0) return true;
  const double mode = csv_.Number(mode_);
  if (mode != 0 && mode != 1 && mode != 2)
    csv_.Fail("the mode is not 0, 1 or 2");
  sample.mode = static_cast<Mode>(mode);
  return true;
}

}  // namespace kinshape
