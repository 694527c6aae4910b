#include "algebra/symmetric_blocks.h"

namespace faultnet {

SymmetricBlocks::SymmetricBlocks(const Matrix::Terms &terms, int block_size, bool is_single) {
  const int n = block_size;
  const int n_rows = terms[0].second.range().n_owned();
  const std::size_t area = static_cast<std::size_t>(n) * n;
  diagonal.resize(static_cast<std::size_t>(n_rows) * n);
  std::size_t n_entries = 0;
  for (const auto &term : terms)
    n_entries += term.second.n_entries() / (&term == terms.data() ? 2 : 1);
  columns.reserve(n_entries / area);
  is_single ? singles.reserve(n_entries) : doubles.reserve(n_entries);

  std::vector<int> places(n_rows, -1);
  Vector row;
  const auto block_at = [&](int column) {
    if (places[column] < starts.back()) {
      places[column] = static_cast<int>(columns.size());
      columns.push_back(column);
      row.resize(row.size() + area);
    }
    return &row[(places[column] - starts.back()) * area];
  };
  for (int first = 0; first < n_rows; first += n) {
    row.clear();
    for (const auto &[factor, term] : terms) {
      const LocalRows &rows = term.rows();
      const int length = rows.starts[first + 1] - rows.starts[first];
      for (int k = rows.starts[first]; k < rows.starts[first + 1] && rows.columns[k] <= first;
           k += n) {
        const bool is_diagonal = rows.columns[k] == first;
        double *block = is_diagonal ? &diagonal[static_cast<std::size_t>(first) * n]
                                    : block_at(rows.columns[k]);
        for (int r = 0; r < n; ++r)
          for (int c = 0; c < n; ++c)
            block[is_diagonal ? r * n + c : place_in_block(n, r, c)] +=
                factor * rows.values[k + r * length + c];
      }
    }
    if (is_single)
      singles.insert(singles.end(), row.begin(), row.end());
    else
      doubles.insert(doubles.end(), row.begin(), row.end());
    starts.push_back(static_cast<int>(columns.size()));
  }
}

} // namespace faultnet
