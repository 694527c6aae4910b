#pragma once

#include "algebra/rows.h"

namespace faultnet {

/// An order of a symmetric graph's nodes in which the groups come one after the other, and a
/// Cholesky factor has little fill. It is CHOLMOD's, by nested dissection or by minimum degree.
std::vector<int> fill_reducing_order(const Rows &graph, std::vector<int> groups, bool dissects);

} // namespace faultnet
