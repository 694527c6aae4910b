#include "algebra/separator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <metis.h>
#include <new>

namespace faultnet {

std::vector<int> separate(const Rows &graph, double imbalance) {
  idx_t n = graph.size();
  std::vector<idx_t> parts(n);
  // METIS needs an edge.
  if (graph.columns.empty()) {
    std::fill_n(parts.begin(), n / 2, 1);
    return {parts.begin(), parts.end()};
  }
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_UFACTOR] = static_cast<idx_t>(std::lround(1000 * imbalance));
  std::vector<idx_t> starts(graph.starts.begin(), graph.starts.end());
  std::vector<idx_t> neighbours(graph.columns.begin(), graph.columns.end());
  idx_t n_separating = 0;
  if (METIS_ComputeVertexSeparator(&n, starts.data(), neighbours.data(), nullptr, options.data(),
                                   &n_separating, parts.data()) != METIS_OK)
    throw std::bad_alloc();
  return {parts.begin(), parts.end()};
}

} // namespace faultnet
