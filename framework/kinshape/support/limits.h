// Bounds on input, far above real use. An error names the one that is passed.
#pragma once

#include <cstddef>
#include <cstdint>

namespace kinshape {

inline constexpr std::size_t kMaxScenarioBytes = 1 << 20;
inline constexpr std::size_t kMaxModelBytes = 32 << 20;
// An MJB file includes its meshes and textures.
inline constexpr std::size_t kMaxBinaryModelBytes = 1 << 30;
// This counts fixed joints and those in <default> too.
inline constexpr std::size_t kMaxJointElements = 1000;
inline constexpr std::size_t kMaxIncludes = 200;
inline constexpr int kMaxNesting = 32;
inline constexpr std::size_t kMaxScenarioValues = 100'000;
// This leaves room for computer algebra's output. muParser's limit is 20,000.
inline constexpr std::size_t kMaxFormulaLength = 16'000;
inline constexpr std::size_t kMaxOperations = 30'000;
inline constexpr std::size_t kMaxConstants = 1000;
inline constexpr std::int64_t kMaxSteps = 1'000'000'000;
inline constexpr std::int64_t kMaxDelaySteps = 100'000;
inline constexpr std::int64_t kMaxSeed = std::int64_t{1} << 53;
inline constexpr std::size_t kMaxEvents = 1000;
inline constexpr std::int64_t kMaxSweepRuns = 10'000'000;
inline constexpr std::size_t kMaxCsvLineBytes = 1 << 20;
// The first is for all the logs of one fit together.
inline constexpr std::size_t kMaxLogBytes = 256 << 20;
inline constexpr std::size_t kMaxLogLines = 5'000'000;

}  // namespace kinshape
