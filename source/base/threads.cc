#include "base/threads.h"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <sched.h>
#include <thread>
#include <utility>

// A step of a millisecond hands work over some twenty times, and OpenMP takes 3 us for each.
namespace faultnet {
namespace {

constexpr int cache_line = 64;

/// About 0.1 ms, after which a waiting thread offers its core to others, and a few ms more.
constexpr unsigned n_spins_before_yield = 4000;
constexpr unsigned n_spins_before_sleep = 10000;

/// Work that a job starts stays on the job's thread.
thread_local bool is_in_job = false;

void relax() {
#ifdef __x86_64__
  __builtin_ia32_pause();
#endif
}

struct Share {
  std::exception_ptr run() const {
    try {
      job(context, first, end);
    } catch (...) {
      return std::current_exception();
    }
    return nullptr;
  }

  void (*job)(const void *, std::size_t, std::size_t);
  const void *context;
  std::size_t first;
  std::size_t end;
};

/// Each of the two threads writes to a cache line of its own, which the other one watches.
class Worker {
public:
  Worker() : thread([this] { serve(); }) {}
  Worker(const Worker &) = delete;
  Worker &operator=(const Worker &) = delete;
  ~Worker() {
    is_dismissed = true;
    wake();
    thread.join();
  }

  void post(const Share &next) {
    share = next;
    n_posted.store(++n_expected, std::memory_order_release);
    if (is_asleep.load(std::memory_order_relaxed))
      wake();
  }

  std::exception_ptr collect() {
    for (unsigned spin = 0; n_done.load(std::memory_order_acquire) != n_expected; ++spin) {
      if (is_asleep.load(std::memory_order_relaxed))
        wake();
      spin < n_spins_before_yield ? relax() : std::this_thread::yield();
    }
    return error;
  }

private:
  void wake() {
    const std::lock_guard lock(mutex);
    is_asleep = false;
    alarm.notify_one();
  }

  void serve() {
    is_in_job = true;
    for (unsigned spin = 0, n_seen = 0; !is_dismissed; ++spin) {
      if (n_posted.load(std::memory_order_acquire) != n_seen) {
        error = share.run();
        n_done.store(++n_seen, std::memory_order_release);
        spin = 0;
      } else if (spin < n_spins_before_sleep) {
        spin < n_spins_before_yield ? relax() : std::this_thread::yield();
      } else {
        std::unique_lock lock(mutex);
        is_asleep = true;
        alarm.wait(lock, [&] { return !is_asleep || is_dismissed; });
        spin = 0;
      }
    }
  }

  alignas(2 * cache_line) std::atomic<unsigned> n_posted = 0;
  Share share{};
  alignas(2 * cache_line) std::atomic<unsigned> n_done = 0;
  std::exception_ptr error;
  alignas(2 * cache_line) unsigned n_expected = 0;
  alignas(2 * cache_line) std::atomic<bool> is_asleep = false;
  std::atomic<bool> is_dismissed = false;
  std::mutex mutex;
  std::condition_variable alarm;
  std::thread thread;
};

std::deque<Worker> &workers() {
  static std::deque<Worker> team;
  return team;
}

} // namespace

void set_n_threads(int n_threads) {
  if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0)
    n_threads = std::min(n_threads, CPU_COUNT(&cores));
  workers().clear();
  for (int i = 1; i < n_threads; ++i)
    workers().emplace_back();
}

void run_on_team(std::size_t n, void (*job)(const void *, std::size_t, std::size_t),
                 const void *context) {
  std::deque<Worker> &team = workers();
  const std::size_t n_shares = std::min(n, team.size() + 1);
  if (n_shares < 2 || is_in_job)
    return job(context, 0, n);
  const auto share = [&](std::size_t s) {
    return Share{job, context, n * s / n_shares, n * (s + 1) / n_shares};
  };
  is_in_job = true;
  for (std::size_t s = 0; s + 1 < n_shares; ++s)
    team[s].post(share(s));
  const std::exception_ptr own_error = share(n_shares - 1).run();
  std::exception_ptr first_error;
  for (std::size_t s = 0; s + 1 < n_shares; ++s)
    if (const std::exception_ptr error = team[s].collect(); !first_error)
      first_error = error;
  is_in_job = false;
  if (first_error || own_error)
    std::rethrow_exception(first_error ? first_error : own_error);
}

} // namespace faultnet
