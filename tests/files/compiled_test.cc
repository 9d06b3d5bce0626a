// Models that MuJoCo has compiled already, on the disk and in memory.
#include <gmock/gmock.h>

#include "kinshape/plant/mujoco_api.h"
#include "kinshape/support/digest.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/memory_file.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

TEST(CompiledModel, IsTheSameMachineAsItsFileWhileItIsHeld) {
  const Experiment original =
      Prepare("cartpole/automatic.yaml", {"simulation.duration=1"});
  const mjModel* model = original.model.scene->model();
  std::string bytes(mj_sizeModel(model), '\0');
  mj_saveModel(model, nullptr, bytes.data(), static_cast<int>(bytes.size()));
  const Sandbox sandbox;
  sandbox.Write("cart.MJB", bytes);
  auto held = MemoryFile::Hold(bytes, "cart", ".mjb");
  const std::string name = held->name;
  for (const std::string& scene : {sandbox.Path("cart.MJB").string(), name}) {
    const Experiment copy = Prepare(
        "cartpole/automatic.yaml", {"simulation.duration=1", "scene=" + scene});
    EXPECT_EQ(Record(copy).log.back().q, Record(original).log.back().q);
  }

  held.reset();
  EXPECT_THAT(Refusal("cartpole/automatic.yaml", {"scene=" + name}),
              ::testing::HasSubstr("cannot find"));
  // An old MuJoCo leaks the model if the file ends after its sizes.
  const std::size_t kept = kMujocoIsCurrent ? bytes.size() / 2 : 40;
  for (const std::string& damaged :
       {bytes.substr(0, kept), std::string("<mujoco/>"), std::string()}) {
    sandbox.Write("bad.mjb", damaged);
    EXPECT_THAT(Refusal("cartpole/automatic.yaml",
                        {"scene=" + sandbox.Path("bad.mjb").string()}),
                ::testing::HasSubstr("not an MJB file of MuJoCo"));
  }
}

// The file is sparse. Reading it would end in another message.
TEST(CompiledModel, OverTheSizeLimitIsRefusedUnread) {
  const Sandbox sandbox;
  sandbox.Write("huge.mjb", "");
  std::filesystem::resize_file(sandbox.Path("huge.mjb"),
                               kMaxBinaryModelBytes + 1);
  const Outcome outcome =
      sandbox.Shell("kinshape design huge.mjb --out huge.yaml");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, ::testing::HasSubstr(
                               ": it is larger than the limit of 1024 MiB"));
}

TEST(CompiledModel, TwoWithOneChecksumKeepTheirOwnBytes) {
  // They differ by the checksum's own polynomial.
  const std::string zeros(5, '\0');
  const std::string twin = "\x01\x04\xc1\x1d\xb7";
  Digest of_zeros;
  Digest of_twin;
  of_zeros.Add(zeros);
  of_twin.Add(twin);
  ASSERT_EQ(of_zeros.Text(), of_twin.Text());
  const auto one = MemoryFile::Hold(zeros, "model", ".mjb");
  const auto other = MemoryFile::Hold(twin, "model", ".mjb");
  EXPECT_EQ(MemoryFile::Find(one->name)->bytes, zeros);
  EXPECT_EQ(MemoryFile::Find(other->name)->bytes, twin);
}

}  // namespace
}  // namespace kinshape::testing
