#pragma once

#include <functional>
#include <vector>

namespace faultnet {

/// Sparse rows, filled one after the other.
struct Rows {
  std::vector<int> starts{0};
  std::vector<int> columns;
  std::vector<double> values;

  int size() const { return static_cast<int>(starts.size()) - 1; }
  void add(int column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void end_row() { starts.push_back(static_cast<int>(columns.size())); }
  /// Adds the entries of one of other's rows, times a factor.
  void append(const Rows &other, int row, double factor = 1) {
    for (int k = other.starts[row]; k < other.starts[row + 1]; ++k)
      add(other.columns[k], factor * other.values[k]);
  }

  void clear() {
    starts.resize(1);
    columns.clear();
    values.clear();
  }
};

/// Appends the entries of one row. Columns may repeat, and come in any order.
using RowWriter = std::function<void(int, Rows &)>;

/// The writer's rows, sorted and with each column once. `n_expected` entries are reserved.
Rows merged_rows(int n_rows, const RowWriter &append_row, std::size_t n_expected);

Rows transpose(const Rows &rows, int n_columns);

} // namespace faultnet
