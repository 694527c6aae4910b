#include "algebra/fill_reducing_order.h"

#include <algorithm>
#include <cholmod.h>
#include <new>
#include <numeric>

namespace faultnet {

std::vector<int> fill_reducing_order(const Rows &graph, std::vector<int> groups, bool dissects) {
  // A symmetric matrix's rows are its columns.
  cholmod_sparse pattern{};
  pattern.nrow = pattern.ncol = graph.size();
  pattern.nzmax = graph.columns.size();
  pattern.p = const_cast<int *>(graph.starts.data());
  pattern.i = const_cast<int *>(graph.columns.data());
  pattern.stype = 1;
  pattern.itype = CHOLMOD_INT;
  pattern.xtype = CHOLMOD_PATTERN;
  pattern.dtype = CHOLMOD_DOUBLE;
  pattern.packed = 1;

  std::vector<int> order(graph.size());
  std::iota(order.begin(), order.end(), 0);
  cholmod_common common{};
  cholmod_start(&common);
  common.print = 0;
  if (dissects)
    cholmod_metis(&pattern, nullptr, 0, 1, order.data(), &common);
  else if (order.size() > 2)
    cholmod_camd(&pattern, nullptr, 0, groups.data(), order.data(), &common);
  const bool is_out_of_memory = common.status == CHOLMOD_OUT_OF_MEMORY;
  cholmod_finish(&common);
  if (is_out_of_memory)
    throw std::bad_alloc();
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return groups[a] < groups[b]; });
  return order;
}

} // namespace faultnet
