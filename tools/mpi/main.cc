// `kinshape sweep` becomes this program when mpirun starts it.
#include <numeric>
#include <string>
#include <vector>

#include <mpi.h>

#include "cli/commands.h"
#include "kinshape/study/sweep_runner.h"

namespace {

class MpiCluster final : public kinshape::Cluster {
 public:
  MpiCluster() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  std::int64_t Broadcast(std::int64_t value) override {
    MPI_Bcast(&value, 1, MPI_INT64_T, 0, MPI_COMM_WORLD);
    return value;
  }

  std::vector<std::string> Gather(const std::string& text) override {
    const int length = static_cast<int>(text.size());
    std::vector<int> lengths(size_);
    MPI_Gather(&length, 1, MPI_INT, lengths.data(), 1, MPI_INT, 0,
               MPI_COMM_WORLD);
    std::vector<int> starts(size_);
    std::exclusive_scan(lengths.begin(), lengths.end(), starts.begin(), 0);
    std::string all(starts.back() + lengths.back(), '\0');
    MPI_Gatherv(text.data(), length, MPI_CHAR, all.data(), lengths.data(),
                starts.data(), MPI_CHAR, 0, MPI_COMM_WORLD);
    std::vector<std::string> texts;
    for (int i = 0; rank_ == 0 && i < size_; ++i)
      texts.push_back(all.substr(starts[i], lengths[i]));
    return texts;
  }

 private:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MpiCluster cluster;
  const int status = kinshape::cli::Main(
      argc, argv, [&](const auto& options, auto& workbench) {
        return kinshape::cli::SweepCommand(options, workbench, &cluster);
      });
  // After a failure the other ranks may be waiting for this one.
  if (status != kinshape::cli::kExitDone) MPI_Abort(MPI_COMM_WORLD, status);
  MPI_Finalize();
  return status;
}
