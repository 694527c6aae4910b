#pragma once

#include "algebra/rows.h"

namespace faultnet {

/// For each node of a symmetric graph, 0 or 1 for its half or 2 for the separator between them, by
/// METIS. The larger half may exceed the mean by the share `imbalance`.
std::vector<int> separate(const Rows &graph, double imbalance);

} // namespace faultnet
