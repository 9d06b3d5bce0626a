// The `sweep` block of a scenario: which runs it stands for.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/experiment/experiment.h"

namespace kinshape {

struct SweepAxis {
  enum class Kind { kValues, kLinspace, kUniform, kNormal, kDraws };

  std::string key;
  Kind kind = Kind::kValues;
  std::vector<double> numbers;  // As written after the kind.
  std::int64_t count = 1;       // Of grid points; 1 for a random axis.
};

const char* Name(SweepAxis::Kind kind);

// Immutable. A run depends only on its index, so any one can be made alone.
class Sweep {
 public:
  // Throws InputError if the scenario or its sweep block cannot be used.
  Sweep(const Document& document, Workbench& workbench);

  const Experiment& base() const { return base_; }
  // The scenario that the runs are made from, with its sweep block. It has the
  // base's design filled in, unless each run gets its own.
  const Document& document() const { return document_; }
  const std::vector<SweepAxis>& axes() const { return axes_; }
  std::int64_t size() const { return size_; }
  std::int64_t samples() const { return samples_; }
  std::uint64_t seed() const { return seed_; }
  // Whether each run has its open numbers designed anew.
  bool redesigns() const { return redesigns_; }

  // Whether a run may end as soon as it is clear whether it settles.
  bool verdicts() const { return verdicts_; }

  // The keys that differ between runs: the axes', then sensors.seed if each
  // draw gets its own noise.
  std::vector<std::string> Keys() const;
  std::vector<double> Values(std::int64_t run) const;
  Document Scenario(std::int64_t run) const;
  // Returns the same run without preparing it anew, if it differs from a valid
  // base only in its start, and that is inside the domain.
  std::optional<RunSetup> FromBase(const std::vector<double>& values) const;

 private:
  bool Varies(const std::string& key) const;

  void ShareOneBand(const Registry& registry);
  void SetBand(const Vector& band);
  void ReopenDesign(const Document& written, const Document& full);

  Experiment base_;
  Document document_;
  std::vector<SweepAxis> axes_;
  std::int64_t samples_ = 1;
  std::int64_t size_ = 1;
  std::uint64_t seed_ = 0;
  bool reseeds_ = false;
  bool redesigns_ = false;
  bool verdicts_ = false;
  // The entry of (q, v) that each axis varies; empty unless all vary one.
  std::vector<int> start_entries_;
};

}  // namespace kinshape
