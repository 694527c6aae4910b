#include "solver/direct_size.h"

#include "base/format.h"
#include "base/memory.h"

#include <cmath>

namespace faultnet {

// The fill of nested dissection.
double factor_memory(const Bodies &bodies) {
  const double n = bodies.dofs.size();
  return 12 * (bodies.dimension == 2 ? 5 * n * std::log2(n) : 12 * std::pow(n, 4. / 3));
}

std::string reason_against_factorizing(const Bodies &bodies) {
  const double n = bodies.dofs.size();
  const int n_ranks = bodies.ranks().size();
  if (factor_memory(bodies) > memory_per_rank(bodies.ranks()) / 4)
    return "a factorization would not fit the memory";
  if (n * n_ranks > (bodies.dimension == 2 ? 1e6 : 2e4))
    return format(n) + " unknowns on " + std::to_string(n_ranks) +
           " ranks are too many to factorize";
  return "";
}

} // namespace faultnet
