#pragma once

#include "base/communicator.h"

#include <array>
#include <exception>
#include <omp.h>

namespace faultnet {

/// Calls work(i) for i from 0 to n - 1, on as many threads as -j allows. The work must not throw
/// or communicate, and must not depend on the threads, so that results do not.
template <typename Work>
void run_in_parallel(int n, const Work &work) {
  if (omp_get_max_threads() == 1 || n == 1 || omp_in_parallel() != 0) {
    for (int i = 0; i < n; ++i)
      work(i);
    return;
  }
#pragma omp parallel for schedule(static)
  for (int i = 0; i < n; ++i)
    work(i);
}

/// Runs two jobs that share nothing that either writes, side by side if there is one rank. With
/// more, they may communicate, and take turns.
template <typename First, typename Second>
void run_together(const Communicator &ranks, const First &first, const Second &second) {
  if (ranks.size() > 1) {
    first();
    return second();
  }
  std::array<std::exception_ptr, 2> errors;
  run_in_parallel(2, [&](int job) {
    try {
      job == 0 ? first() : second();
    } catch (...) {
      errors[job] = std::current_exception();
    }
  });
  for (const std::exception_ptr &error : errors)
    if (error)
      std::rethrow_exception(error);
}

/// Calls work(first, end) for one share of 0 to n - 1 on each thread. A short job runs on one,
/// since moving its vectors between the cores' caches would cost more than it saves.
template <typename Work>
void share_among_threads(std::ptrdiff_t n, const Work &work) {
  const int n_shares = n < 10000 ? 1 : omp_get_max_threads();
  run_in_parallel(n_shares,
                  [&](int share) { work(n * share / n_shares, n * (share + 1) / n_shares); });
}

} // namespace faultnet
