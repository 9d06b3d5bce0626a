// Plain threads rather than oneTBB, whose uninstrumented runtime would hide the
// ordering from ThreadSanitizer.
#include "kinshape/support/parallel.h"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

#include "kinshape/support/cancellation.h"

namespace kinshape {

int AllCores() {
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

void ForEachInOrder(
    std::int64_t begin, std::int64_t end, int jobs,
    const std::function<std::string(std::int64_t, int)>& produce,
    const std::function<bool(const std::string&)>& consume) {
  const std::int64_t window = std::int64_t{64} * jobs;
  std::mutex mutex;
  std::condition_variable progressed;
  std::map<std::int64_t, std::string> waiting;
  std::int64_t claimed = begin;
  std::int64_t consumed = begin;
  bool stopped = false;
  std::exception_ptr failure;

  const std::stop_token token = CancellationScope::Token();
  const auto work = [&](int worker) {
    const CancellationScope scope(token);
    std::unique_lock lock(mutex);
    try {
      while (true) {
        progressed.wait(lock,
                        [&] { return stopped || claimed < consumed + window; });
        if (stopped || claimed >= end) return;
        const std::int64_t index = claimed++;
        lock.unlock();
        ThrowIfCancelled();
        std::string result = produce(index, worker);
        lock.lock();
        waiting.emplace(index, std::move(result));
        while (!stopped && waiting.contains(consumed)) {
          stopped = !consume(waiting.extract(consumed++).mapped());
        }
        progressed.notify_all();
      }
    } catch (...) {
      if (!lock.owns_lock()) lock.lock();
      if (!failure) failure = std::current_exception();
      stopped = true;
      progressed.notify_all();
    }
  };
  {
    std::vector<std::jthread> threads;
    for (int worker = 1; worker < std::min<std::int64_t>(jobs, end - begin);
         ++worker) {
      threads.emplace_back(work, worker);
    }
    work(0);
  }
  if (failure) std::rethrow_exception(failure);
}

void ForEach(std::int64_t count, int jobs,
             const std::function<void(std::int64_t, int)>& work) {
  ForEachInOrder(
      0, count, jobs,
      [&](std::int64_t index, int worker) {
        work(index, worker);
        return std::string();
      },
      [](const std::string&) { return true; });
}

}  // namespace kinshape
