#include "algebra/rows.h"

#include <numeric>

namespace faultnet {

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
