#include "algebra/epetra_builder.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <unordered_map>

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

/// Rows whose values Trilinos can take over, which spares a copy of a large matrix.
struct MergedRows {
  MergedRows(int n_rows, const RowWriter &append_row, std::size_t n_expected) {
    reserve(n_expected + n_rows + 1);
    Rows row;
    Entries entries;
    Entries scratch;
    for (int i = 0; i < n_rows; ++i) {
      row.clear();
      append_row(i, row);
      merge(row, entries, scratch);
      if (columns.size() + entries.size() > columns.capacity())
        reserve(2 * (columns.size() + entries.size()));
      for (const auto &[column, value] : entries) {
        values[columns.size()] = value;
        columns.push_back(column);
      }
      starts.push_back(static_cast<int>(columns.size()));
    }
  }

  void reserve(std::size_t n) {
    columns.reserve(n);
    Values larger(new double[columns.capacity()]);
    std::copy_n(values.get(), columns.size(), larger.get());
    values = std::move(larger);
  }

  using Values = std::unique_ptr<double[]>; // NOLINT(modernize-avoid-c-arrays): Trilinos's type.
  std::vector<int> starts{0};
  std::vector<int> columns;
  Values values;
};

/// Gives the rows local column numbers, and returns the global ones of those.
std::vector<int> number_columns(MergedRows &rows, const Layout &domain, ColumnMap kind) {
  const int first = domain.first();
  const int end = first + domain.n_owned();
  const int n_own = kind == ColumnMap::owned_first ? domain.n_owned() : 0;
  std::unordered_map<int, int> ghosts;
  for (const int column : rows.columns)
    if (column < first || column >= end)
      ghosts.try_emplace(column);
  std::vector<int> global(n_own);
  std::iota(global.begin(), global.end(), first);
  for (const auto &ghost : ghosts)
    global.push_back(ghost.first);
  std::sort(global.begin() + n_own, global.end());
  for (int j = n_own; j < static_cast<int>(global.size()); ++j)
    ghosts[global[j]] = j;

  int *const columns = rows.columns.data();
  double *const values = rows.values.get();
  for (std::size_t i = 0; i + 1 < rows.starts.size(); ++i) {
    int *const from = columns + rows.starts[i];
    int *const to = columns + rows.starts[i + 1];
    // The columns of earlier ranks move behind the owned ones.
    if (from != to && *from < first) {
      const std::ptrdiff_t owned = std::lower_bound(from, to, first) - columns;
      const std::ptrdiff_t later = std::lower_bound(from, to, end) - columns;
      std::rotate(from, columns + owned, columns + later);
      std::rotate(values + rows.starts[i], values + owned, values + later);
    }
    std::transform(from, to, from, [&](int column) {
      return column >= first && column < end ? column - first : ghosts[column];
    });
  }
  return global;
}

} // namespace

void check_trilinos(int status) {
  if (status < 0)
    throw std::runtime_error("Trilinos reports the error " + std::to_string(status) + ".");
}

std::shared_ptr<Epetra_CrsMatrix> build_epetra_matrix(const Layout &range, const Layout &domain,
                                                      const RowWriter &append_row,
                                                      std::size_t n_expected, ColumnMap kind) {
  MergedRows rows(range.n_owned(), append_row, n_expected);
  Epetra_Map column_map = domain.map();
  if (domain.communicator().size() > 1) {
    const std::vector<int> global = number_columns(rows, domain, kind);
    column_map =
        Epetra_Map(-1, static_cast<int>(global.size()), global.data(), 0, domain.map().Comm());
  }
  auto matrix = std::make_shared<Epetra_CrsMatrix>(Copy, range.map(), column_map, 0);
  matrix->ExpertExtractIndexOffset().Resize(static_cast<int>(rows.starts.size()));
  std::copy(rows.starts.begin(), rows.starts.end(), matrix->ExpertExtractIndexOffset().Values());
  matrix->ExpertExtractIndices().Resize(std::max(rows.starts.back(), 1));
  std::copy(rows.columns.begin(), rows.columns.end(), matrix->ExpertExtractIndices().Values());
  delete[] matrix->ExpertExtractValues();
  matrix->ExpertExtractValues() = rows.values.release();
  check_trilinos(matrix->ExpertStaticFillComplete(domain.map(), range.map()));
  return matrix;
}

} // namespace faultnet
