#pragma once

#include <cstddef>
#include <omp.h>

namespace faultnet {

/// Calls work(i) for i from 0 to n - 1, on as many threads as -j allows. The work must not throw
/// or communicate, and must not depend on the threads, so that results do not.
template <typename Work>
void run_in_parallel(int n, const Work &work) {
  if (omp_get_max_threads() == 1 || n == 1) {
    for (int i = 0; i < n; ++i)
      work(i);
    return;
  }
#pragma omp parallel for schedule(static)
  for (int i = 0; i < n; ++i)
    work(i);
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
