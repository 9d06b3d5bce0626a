// The keys of a scenario. Reading, writing, the cache of designs, sweeps and
// the report's labels all follow from the one table in keys.cc.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/scenario/scenario.h"

namespace kinshape {

// What the entries of a list stand for.
enum class Per { kNothing, kJoint, kDrivenJoint, kInput, kState };

// What a key is read against. `info` is empty while the machine's own keys are
// read.
struct KeyContext {
  const Document* document = nullptr;
  const Registry* registry = nullptr;
  SystemInfo info = {};

  std::vector<std::string> Names(Per per) const;
};

// How a key is read into a Scenario and written from one.
struct KeyType {
  enum class Shape { kOther, kOneOrEach, kSymmetric, kFlagOrMap };
  // It is called for an absent key too.
  using Read = std::function<void(const Value&, const KeyContext&, Scenario&)>;
  // Returns nullopt to leave out the key and all under it.
  using Write = std::function<std::optional<Node>(const Scenario&)>;

  Read read;
  Write write;
  Per per = Per::kNothing;
  Shape shape = Shape::kOther;
  bool late = false;  // It needs keys that stand after it in the table.
};

struct Key {
  std::string path;
  Step step;
  KeyType type;
  // For the axis of a plot. In the unit, % stands for that of a joint or input.
  std::string label = {};
  std::string unit = {};
  std::string note = {};  // What `kinshape design` writes beside the key.
  // Whether a sweep that changes the machine has it designed anew for each run.
  bool redesigned = false;
};

// In the order in which they are written.
const std::vector<Key>& Keys();

// Returns null for a path that is no key, such as an entry of a list.
const Key* FindKey(const std::string& path);

// Reads one key and those under it.
void ReadKey(const Key& key, const Value& value, const KeyContext& context,
             Scenario& scenario);

// Equal for two scenarios if all keys that are read up to `step` are equal.
std::string Fingerprint(const Scenario& scenario, Step step);

}  // namespace kinshape
