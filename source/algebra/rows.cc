#include "algebra/rows.h"

#include <algorithm>
#include <numeric>

namespace faultnet {

namespace {

using Entries = std::vector<std::pair<int, double>>;

/// Sorts a row and adds up the entries of each column. Most rows arrive as a few sorted runs.
void merge(const Rows &row, Entries &entries, Entries &scratch) {
  entries.clear();
  for (std::size_t k = 0; k < row.columns.size();) {
    scratch.clear();
    auto earlier = entries.begin();
    do {
      const int column = row.columns[k];
      while (earlier != entries.end() && earlier->first < column)
        scratch.push_back(*earlier++);
      const bool is_known = earlier != entries.end() && earlier->first == column;
      scratch.emplace_back(column, row.values[k] + (is_known ? (earlier++)->second : 0));
    } while (++k < row.columns.size() && row.columns[k] > row.columns[k - 1]);
    scratch.insert(scratch.end(), earlier, entries.end());
    entries.swap(scratch);
  }
}

} // namespace

Rows merged_rows(int n_rows, const RowWriter &append_row, std::size_t n_expected) {
  Rows rows;
  rows.starts.reserve(n_rows + 1);
  rows.columns.reserve(n_expected);
  rows.values.reserve(n_expected);
  Rows row;
  Entries entries;
  Entries scratch;
  for (int i = 0; i < n_rows; ++i, rows.end_row()) {
    row.clear();
    append_row(i, row);
    if (std::adjacent_find(row.columns.begin(), row.columns.end(), std::greater_equal<>()) ==
        row.columns.end()) {
      rows.columns.insert(rows.columns.end(), row.columns.begin(), row.columns.end());
      rows.values.insert(rows.values.end(), row.values.begin(), row.values.end());
      continue;
    }
    merge(row, entries, scratch);
    for (const auto &[column, value] : entries)
      rows.add(column, value);
  }
  return rows;
}

Rows transpose(const Rows &rows, int n_columns) {
  Rows result{std::vector<int>(n_columns + 1), rows.columns, rows.values};
  for (const int column : rows.columns)
    ++result.starts[column + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  std::vector<int> next = result.starts;
  for (int i = 0; i < rows.size(); ++i)
    for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k) {
      const int place = next[rows.columns[k]]++;
      result.columns[place] = i;
      result.values[place] = rows.values[k];
    }
  return result;
}

} // namespace faultnet
