#include "report/run_data.h"

#include <cmath>
#include <fstream>

#include "drawing/axis.h"
#include "kinshape/experiment/provenance.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/text.h"

namespace kinshape::report {
namespace {

template <class Described>
std::vector<Series> MakeSeries(const std::vector<std::string>& names,
                               const std::vector<Described>& described,
                               std::size_t detail) {
  std::vector<Series> series;
  for (std::size_t i = 0; i < names.size(); ++i)
    series.emplace_back(names[i], i < described.size() ? described[i].unit : "",
                        detail);
  return series;
}

}  // namespace

bool HoldsResults(const std::filesystem::path& folder) {
  std::error_code ignored;
  return exists(folder / "log.csv", ignored) ||
         exists(folder / "runs.csv", ignored);
}

Folder::Folder(const std::filesystem::path& path, Workbench& workbench)
    : path(path) {
  if (!HoldsResults(path)) {
    throw InputError(path.string() +
                     " holds neither log.csv nor runs.csv; name the folder of "
                     "a run or a sweep, or a scenario and then a rig's logs");
  }
  name = std::filesystem::canonical(path).filename();
  try {
    scenario = ReadText(path / "scenario.yaml", kMaxScenarioBytes);
    document = Document::Parse(scenario, path / "scenario.yaml");
    experiment = workbench.Prepare(document);
  } catch (const InputError& error) {
    remarks.push_back(std::string("units, checks and Vd are left out, since "
                                  "the design cannot be made again: ") +
                      error.what());
  }
  try {
    if (auto found = experiment ? Figure::Of(*experiment) : std::nullopt) {
      std::ranges::copy(found->warnings(), std::back_inserter(remarks));
      figure = std::make_shared<Figure>(std::move(*found));
    }
  } catch (const InputError& error) {
    remarks.push_back(std::string("the picture is left out: ") + error.what());
  }
  std::vector<std::string> changes;
  if (experiment) changes = ChangesSince(RecordedProvenance(path), *experiment);
  if (!changes.empty()) {
    remarks.push_back("these results were made before a change of " +
                      Join(changes, " and ") +
                      ", while the checks, Vd and the safe level are made now "
                      "and may not belong to them; run it again to be sure");
  }
  const std::filesystem::path summary_file = path / "summary.json";
  if (!std::filesystem::exists(summary_file)) {
    remarks.emplace_back(
        "there is no summary.json, so this was killed or is still going");
    return;
  }
  summary = ReadJson(summary_file);
  if (!summary.is_object() ||
      summary.value("format", Json()) != kFormatVersion) {
    throw InputError(
        summary_file.string() +
        " is damaged or from a newer kinshape; run again, or use that version");
  }
}

std::string Folder::law_caption() const {
  if (experiment) return LawCaption(experiment->scenario);
  const Node* law = document.Find("controller.law");
  return law != nullptr && law->text != kShapingLaw
             ? "the law " + Abbreviate(law->text)
             : "";
}

void Series::Bucket::Absorb(const Bucket& other) {
  if (other.least[1] < least[1] || std::isnan(least[1])) least = other.least;
  if (other.greatest[1] > greatest[1] || std::isnan(greatest[1]))
    greatest = other.greatest;
}

void Series::Add(double time, double value) {
  const Bucket row{{time, value}, {time, value}};
  if (rows_++ % bucket_rows_ != 0) return buckets_.back().Absorb(row);
  if (buckets_.size() == max_buckets_) {
    for (std::size_t i = 0; i < max_buckets_ / 2; ++i) {
      buckets_[i] = buckets_[2 * i];
      buckets_[i].Absorb(buckets_[2 * i + 1]);
    }
    buckets_.resize(max_buckets_ / 2);
    bucket_rows_ *= 2;
  }
  buckets_.push_back(row);
}

std::vector<Spot> Series::Spots() const {
  std::vector<Spot> spots;
  for (const auto& [least, greatest] : buckets_) {
    spots.push_back(least[0] < greatest[0] ? least : greatest);
    if (least[0] != greatest[0])
      spots.push_back(least[0] < greatest[0] ? greatest : least);
  }
  return spots;
}

RunLog::RunLog(const Folder& folder, std::size_t detail) {
  std::ifstream stream(folder.path / "log.csv");
  LogReader reader(stream, folder.path / "log.csv");
  const SystemInfo& info = folder.info();
  if (folder.experiment && info.joints() != std::ssize(reader.coordinates())) {
    throw InputError(
        folder.path.string() +
        ": log.csv is not a log of the scenario beside it; run that again");
  }
  errors = MakeSeries(reader.coordinates(), info.coordinates, detail);
  for (const Series& error : errors)
    velocities.emplace_back(error.name, SpeedUnit(error.unit), detail);
  inputs = MakeSeries(reader.inputs(), info.inputs, detail);
  outputs = MakeSeries(reader.outputs(), info.outputs, detail);
  const Output shaped =
      folder.experiment ? folder.experiment->energy : Output{"Hd", ""};
  energies = {{"H", "J", detail}};
  if (!shaped.name.empty() && !folder.has_own_controller())
    energies.emplace_back(shaped.name, shaped.unit, detail);

  LogRow row;
  const Sample& sample = row.sample;
  std::size_t stride = 1;
  for (std::size_t index = 0; reader.Next(row); ++index) {
    for (int i = 0; i < sample.q.size(); ++i) {
      errors[i].Add(sample.time, sample.q[i] - sample.target[i]);
      velocities[i].Add(sample.time, sample.v[i]);
    }
    for (int i = 0; i < sample.u.size(); ++i)
      inputs[i].Add(sample.time, sample.u[i]);
    for (std::size_t i = 0; i < outputs.size(); ++i)
      outputs[i].Add(sample.time, row.outputs[i]);
    if (sample.mode) {
      if (modes.empty()) modes.emplace_back("mode", "", detail);
      modes[0].Add(sample.time, static_cast<int>(*sample.mode));
    }
    energies[0].Add(sample.time, row.energy);
    if (energies.size() > 1) energies[1].Add(sample.time, sample.shaped_energy);
    if (index % stride != 0) continue;
    if (path.size() == 4 * detail) {
      for (std::size_t i = 1; i < 2 * detail; ++i) path[i] = path[2 * i];
      path.resize(2 * detail);
      stride *= 2;
    }
    path.push_back(sample);
  }
  if (path.empty())
    throw InputError((folder.path / "log.csv").string() +
                     " has no rows; run the scenario again");
  path.push_back(sample);
}

}  // namespace kinshape::report
