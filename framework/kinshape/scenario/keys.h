// The keys of a scenario. Each is declared once, in a row of machine_keys.cc,
// controller_keys.cc or run_keys.cc. Reading, writing, the cache of designs,
// sweeps and the report's labels all follow from those rows.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/scenario/scenario.h"

namespace kinshape {

// What the entries of a list stand for. A law gives net forces, which are the
// inputs unless the motors are not independent.
enum class Per { kNothing, kJoint, kDrivenJoint, kInput, kNetForce, kState };
enum class KeyShape { kOther, kOneOrEach, kSymmetric, kFlagOrMap };

// Turns kNetForce into what it stands for on this machine.
inline Per PerOn(const SystemInfo& info, Per per) {
  if (per != Per::kNetForce) return per;
  return info.inputs.size() > info.DrivenJoints().size() ? Per::kDrivenJoint
                                                         : Per::kInput;
}

// A scenario while it is read. `info` is empty until the machine is loaded.
struct Reading : Scenario {
  const Document* document = nullptr;
  const Registry* registry = nullptr;
  SystemInfo info;

  std::vector<std::string> Names(Per per) const;
};

struct KeyType {
  // Returns nullopt to leave out the key and all under it.
  using Write = std::function<std::optional<Node>(const Scenario&)>;
  using Read = std::function<void(const Value&, Reading&)>;

  KeyType(Read read, Write write, Per per = Per::kNothing,
          KeyShape shape = KeyShape::kOther)
      : read(std::move(read)),
        write(std::move(write)),
        per(per),
        shape(shape) {}

  Read read;  // It is called for an absent key too.
  Write write;
  Per per;
  KeyShape shape;
};

struct Key {
  std::string path;
  Step step;
  KeyType type;
  // For the axis of a plot. In the unit, % stands for that of a joint or input.
  std::string label = {};
  std::string unit = {};
  std::string note = {};  // What `kinshape design` writes beside the key.
};

// In the order in which they are written.
const std::vector<Key>& Keys();

// Returns null for a path that is no key, such as an entry of a list.
const Key* FindKey(const std::string& path);

// Reads one key and those under it.
void ReadKey(const std::string& path, const Value& value, Reading& in);

// Equal for two scenarios if all keys that are read up to `step` are equal.
std::string Fingerprint(const Scenario& scenario, Step step);

}  // namespace kinshape
