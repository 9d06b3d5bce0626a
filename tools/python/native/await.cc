#include "python/native/await.h"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <future>
#include <shared_mutex>
#include <thread>
#include <utility>

#include "kinshape/support/cancellation.h"

namespace kinshape::python {
namespace {

// Daemon threads may still be waiting for work when Python ends, and that work
// must not see the libraries' statics destroyed.
struct Workers {
  std::stop_source ending;
  std::shared_timed_mutex at_work;
};

Workers& AllWorkers() {
  static auto* const workers = [] {
    Py_AtExit([] {
      AllWorkers().ending.request_stop();
      // The wait is bounded: after a fork, the lock's holders are gone.
      AllWorkers().at_work.try_lock_for(std::chrono::seconds(5));
    });
    return new Workers;
  }();
  return *workers;
}

bool EndsSoon(const std::future<void>& outcome) {
  PyThreadState* state = PyEval_SaveThread();
  const bool ended = outcome.wait_for(std::chrono::milliseconds(50)) ==
                     std::future_status::ready;
  try {
    PyEval_RestoreThread(state);
  } catch (...) {
    // Python has ended, and would unwind this thread through its own objects.
    while (true) pause();
  }
  return ended;
}

}  // namespace

void Await(const std::function<void(const Report&)>& work,
           nb::handle progress) {
  Workers& workers = AllWorkers();
  std::atomic<std::int64_t> done = 0;
  std::atomic<std::int64_t> total = 0;
  std::packaged_task<void(std::stop_token)> task([&](std::stop_token token) {
    const std::shared_lock at_work(workers.at_work);
    const CancellationScope scope(std::move(token));
    work([&](std::int64_t now, std::int64_t all) {
      total = all;
      done = now;
    });
  });
  std::future<void> outcome = task.get_future();
  std::jthread worker(std::move(task));
  const std::stop_callback at_exit(workers.ending.get_token(),
                                   [&] { worker.request_stop(); });
  std::int64_t shown = 0;
  for (bool ended = false; !ended;) try {
      ended = EndsSoon(outcome);
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      if (!progress.is_none() && done != shown)
        progress(shown = done, total.load());
    } catch (...) {
      // The work may be waiting for the GIL, so it cannot be joined with that
      // held.
      worker.request_stop();
      while (!EndsSoon(outcome)) {
      }
      throw;
    }
  outcome.get();
}

}  // namespace kinshape::python
