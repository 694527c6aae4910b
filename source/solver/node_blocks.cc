#include "solver/node_blocks.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

NodeBlocks NodeBlocks::inverse() const {
  NodeBlocks result = *this;
  for (std::size_t row = 0; row < diagonal.size(); ++row)
    if (off_diagonal(row) == 0) {
      result.diagonal[row] = 1 / diagonal[row];
    } else {
      const double determinant =
          diagonal[row] * diagonal[partner(row)] - coupling[row] * coupling[row];
      result.diagonal[row] = diagonal[partner(row)] / determinant;
      result.coupling[row] = -coupling[row] / determinant;
    }
  return result;
}

void NodeBlocks::serialize(Archives archives) {
  archives.shared.keep("components", n_components);
  archives.keep_on_faults("diagonal", diagonal, n_components, archives.network.n_nodes);
  archives.keep_on_faults("coupling", coupling, n_components, archives.network.n_nodes);
}

double drift(const NodeBlocks &lagged, const NodeBlocks &current, std::size_t row,
             double nodal_compliance) {
  const double a = nodal_compliance + lagged.diagonal[row];
  const double b = nodal_compliance + current.diagonal[row];
  if (lagged.off_diagonal(row) == 0 && current.off_diagonal(row) == 0)
    return std::abs(a - b) / std::min(a, b);
  // The extreme eigenvalues of one block against the other.
  const double c = nodal_compliance + lagged.diagonal[NodeBlocks::partner(row)];
  const double d = nodal_compliance + current.diagonal[NodeBlocks::partner(row)];
  const double determinant = a * c - lagged.coupling[row] * lagged.coupling[row];
  const double mean =
      (a * d + b * c - 2 * lagged.coupling[row] * current.coupling[row]) / (2 * determinant);
  const double product = (b * d - current.coupling[row] * current.coupling[row]) / determinant;
  const double largest = mean + std::sqrt(std::max(mean * mean - product, 0.));
  return std::max(largest, largest / product) - 1;
}

} // namespace faultnet
