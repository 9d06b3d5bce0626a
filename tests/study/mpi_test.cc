// Sweeps under a real mpirun, over shared memory.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "kinshape/host/locations.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

constexpr const char* kMpirun =
    "timeout 120 mpirun --allow-run-as-root --oversubscribe --mca pml ob1 "
    "--mca btl self,vader --mca oob_tcp_if_include lo ";

class Mpi : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(HelperFolder() / "kinshape-mpi"))
      GTEST_SKIP() << "built without MPI";
    box_.Write("sweep.yaml", R"(system: {plugin: scene}
scene: desk.xml
simulation: {duration: 0.02, plant: model}
sweep: {samples: 4000, vary: {initial.q.1: {uniform: [-0.1, 0.1]}}})");
    ASSERT_EQ(AmongInputs(box_,
                          "kinshape sweep sweep.yaml --out one; mkdir other; "
                          "cp sweep.yaml desk.xml other")
                  .status,
              0);
  }

  const Sandbox& box() const { return box_; }

  // Starts two ranks, each with the given words after `kinshape sweep`.
  Outcome Launch(const std::string& first, const std::string& second,
                 const std::string& prefix = "") const {
    return box_.Shell(
        fmt::format("{0} -n 1 {3} kinshape sweep {1} --out mpi --json : -n 1 "
                    "{3} kinshape sweep {2}",
                    kMpirun, first, second, prefix));
  }

  void ExpectTheFileOfOneProcess(const Outcome& outcome) const {
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_TRUE(box_.Read("mpi/runs.csv") == box_.Read("one/runs.csv"));
    EXPECT_EQ(nlohmann::json::parse(outcome.out)["runs"], 4000);
    EXPECT_FALSE(box_.Has("runs")) << "the second rank made a sweep of its own";
  }

 private:
  Sandbox box_;
};

TEST_F(Mpi, RanksMayDifferInJobsAndFolders) {
  ExpectTheFileOfOneProcess(
      Launch("sweep.yaml --jobs 1", "other/sweep.yaml --jobs 2"));
  ExpectTheFileOfOneProcess(
      Launch("sweep.yaml --jobs 3 --force", "sweep.yaml --jobs 1"));
}

// Slurm's PMIx launch sets none of Open MPI's variables.
TEST_F(Mpi, ALaunchByPmixAloneIsRecognised) {
  ExpectTheFileOfOneProcess(
      Launch("sweep.yaml", "sweep.yaml", "env -u OMPI_COMM_WORLD_SIZE"));
}

TEST_F(Mpi, RanksThatDisagreeAreRefusedBeforeAnythingIsLost) {
  box().Shell("cp -r one mpi");
  for (const auto& [edit, cause] :
       {std::pair{"sed -i s/0.02/0.03/ other/sweep.yaml",
                  "the scenario (`duration: 0.03`"},
        {"cp sweep.yaml other; sed -i s/0.025/0.03/ other/desk.xml",
         "the scene"},
        {"rm other/sweep.yaml", "other/sweep.yaml"}}) {
    box().Shell(edit);
    const Outcome outcome = Launch("sweep.yaml --force", "other/sweep.yaml");
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, ::testing::HasSubstr(cause));
    EXPECT_TRUE(box().Read("mpi/runs.csv") == box().Read("one/runs.csv"));
  }
}

// The rank is stopped first, so that the sweep cannot end before it is killed.
TEST_F(Mpi, ASweepResumesAfterARankIsKilled) {
  box().Write("rank.sh",
              "echo $$ > pid$OMPI_COMM_WORLD_RANK; exec kinshape sweep "
              "sweep.yaml --jobs 1 --out mpi");
  for (const int rank : {1, 0}) {
    const Outcome killed =
        box().Shell(fmt::format(R"(rm -rf mpi pid?; {0} -n 2 sh rank.sh & job=$!
        until [ -s pid{1} ]; do sleep 0.01; done; pid=$(< pid{1})
        until kill -STOP $pid; [ -f mpi/runs.csv ] && [ $(wc -l < mpi/runs.csv) -gt 3 ]; do
          kill -CONT $pid || exit 0; sleep 0.002
        done
        kill -KILL $pid; wait $job)",
                                kMpirun, rank));
    EXPECT_NE(killed.status, 0);
    EXPECT_NE(killed.status, 124) << "the other rank waited for ever";
    EXPECT_LT(box().Read("mpi/runs.csv").size(),
              box().Read("one/runs.csv").size());
    ExpectTheFileOfOneProcess(Launch("sweep.yaml", "sweep.yaml"));
  }
}

}  // namespace
}  // namespace kinshape::testing
