#include "algebra/connected_rows.h"

#include "base/disjoint_sets.h"

#include <limits>

namespace faultnet {

Vector least_connected_labels(const Matrix &matrix, Vector labels) {
  const LocalRows &rows = matrix.rows();
  DisjointSets sets(matrix.n_local_columns());
  for (unsigned i = 0; i < labels.size(); ++i)
    for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
      sets.join(i, rows.columns[k]);
  // Each round takes a label one rank further.
  for (Vector before; matrix.range().communicator().any(before != labels);) {
    before = labels;
    const Matrix::Columns known(matrix, before.data());
    Vector least(matrix.n_local_columns(), std::numeric_limits<double>::infinity());
    for (unsigned j = 0; j < least.size(); ++j)
      least[sets.find(j)] = std::min(least[sets.find(j)], known[j]);
    for (unsigned i = 0; i < labels.size(); ++i)
      labels[i] = least[sets.find(i)];
  }
  return labels;
}

} // namespace faultnet
