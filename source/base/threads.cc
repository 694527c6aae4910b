#include "base/threads.h"

#include <exception>
#include <omp.h>

namespace faultnet {
namespace {

/// Not OpenMP's own setting, which the libraries would follow too.
std::size_t team_size = 1;

} // namespace

void set_n_threads(int n_threads) {
  team_size = std::min(n_threads, omp_get_num_procs());
}

void run_on_team(std::size_t n, void (*job)(const void *, std::size_t, std::size_t),
                 const void *context) {
  const std::size_t n_shares = std::min(n, team_size);
  // Work that a job starts stays on the job's thread.
  if (n_shares < 2 || omp_in_parallel() != 0)
    return job(context, 0, n);
  std::vector<std::exception_ptr> errors(n_shares);
#pragma omp parallel for num_threads(n_shares) schedule(static)
  for (std::size_t share = 0; share < n_shares; ++share)
    try {
      job(context, n * share / n_shares, n * (share + 1) / n_shares);
    } catch (...) {
      errors[share] = std::current_exception();
    }
  for (const std::exception_ptr &error : errors)
    if (error)
      std::rethrow_exception(error);
}

} // namespace faultnet
