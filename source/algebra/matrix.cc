#include "algebra/matrix.h"

#include "algebra/block_kernels.h"
#include "base/profile.h"
#include "base/threads.h"

#include <EpetraExt_MatrixMatrix.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>
#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>
#include <stdexcept>
#include <unordered_map>

namespace faultnet {
namespace {

using Entries = std::vector<std::pair<int, double>>;

void check(int status) {
  if (status < 0)
    throw std::runtime_error("Trilinos reports the error " + std::to_string(status) + ".");
}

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

/// Fills Trilinos's arrays directly. The column map starts with all owned columns, which the
/// smoothers rely on.
std::shared_ptr<Epetra_CrsMatrix> build(const Layout &range, const Layout &domain,
                                        const std::function<void(int, Rows &)> &append_row) {
  Rows row;
  Entries entries;
  Entries scratch;
  // A deque never holds two copies while it grows.
  std::deque<int> all_columns;
  std::deque<double> all_values;
  std::vector<int> starts{0};
  std::unordered_map<int, int> ghosts;
  const int first = domain.first();
  const int end = first + domain.n_owned();
  for (int i = 0; i < range.n_owned(); ++i) {
    row.clear();
    append_row(i, row);
    merge(row, entries, scratch);
    starts.push_back(starts.back() + static_cast<int>(entries.size()));
    for (const auto &[column, value] : entries) {
      all_columns.push_back(column);
      all_values.push_back(value);
      if (column < first || column >= end)
        ghosts.try_emplace(column);
    }
  }
  std::vector<int> columns(domain.n_owned());
  std::iota(columns.begin(), columns.end(), domain.first());
  for (const auto &ghost : ghosts)
    columns.push_back(ghost.first);
  std::sort(columns.begin() + domain.n_owned(), columns.end());
  for (int j = domain.n_owned(); j < static_cast<int>(columns.size()); ++j)
    ghosts[columns[j]] = j;
  const Epetra_Map column_map = domain.communicator().size() == 1
                                    ? domain.map()
                                    : Epetra_Map(-1, static_cast<int>(columns.size()),
                                                 columns.data(), 0, domain.map().Comm());

  auto matrix = std::make_shared<Epetra_CrsMatrix>(Copy, range.map(), column_map, 0);
  matrix->ExpertExtractIndexOffset().Resize(static_cast<int>(starts.size()));
  std::copy(starts.begin(), starts.end(), matrix->ExpertExtractIndexOffset().Values());
  matrix->ExpertExtractIndices().Resize(std::max(starts.back(), 1));
  int *indices = matrix->ExpertExtractIndices().Values();
  double *&values = matrix->ExpertExtractValues();
  delete[] values;
  values = new double[std::max(starts.back(), 1)];
  std::copy(all_columns.begin(), all_columns.end(), indices);
  all_columns = {};
  std::copy(all_values.begin(), all_values.end(), values);
  for (int i = 0; i < range.n_owned() && (first > 0 || !ghosts.empty()); ++i) {
    int *const from = indices + starts[i];
    int *const to = indices + starts[i + 1];
    // The columns of earlier ranks move behind the owned ones.
    const std::ptrdiff_t owned = std::lower_bound(from, to, first) - indices;
    const std::ptrdiff_t later = std::lower_bound(from, to, end) - indices;
    std::rotate(from, indices + owned, indices + later);
    std::rotate(values + starts[i], values + owned, values + later);
    std::transform(from, to, from, [&](int column) {
      return column >= first && column < end ? column - first : ghosts[column];
    });
  }
  check(matrix->ExpertStaticFillComplete(domain.map(), range.map()));
  return matrix;
}

} // namespace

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

Matrix::Matrix(Layout range, Layout domain, std::shared_ptr<Epetra_CrsMatrix> filled)
    : row_layout(std::move(range)), column_layout(std::move(domain)), matrix(std::move(filled)),
      global_columns(matrix->ColMap().MyGlobalElements()) {
  check(matrix->ExtractCrsDataPointers(local.starts, local.columns, local.values));
}

Matrix::Matrix(const Layout &range, const Layout &domain,
               const std::function<void(int, Rows &)> &row)
    : Matrix(range, domain, build(range, domain, row)) {}

Matrix::Matrix(const Layout &range, const Layout &domain, const Rows &rows)
    : Matrix(range, domain, [&](int i, Rows &row) { row.append(rows, i); }) {}

Matrix Matrix::diagonal(const Layout &layout, const Vector &entries) {
  return {layout, layout, [&](int i, Rows &row) {
            if (entries[i] != 0)
              row.add(layout.first() + i, entries[i]);
          }};
}

Matrix Matrix::sum(const Terms &terms) {
  const Matrix &first = terms.front().second;
  return {first.range(), first.domain(), [&](int i, Rows &row) {
            for (const auto &[factor, term] : terms)
              if (factor != 0)
                term.append_row(i, factor, row);
          }};
}

Matrix Matrix::sum_within_first(const Terms &terms) {
  const Matrix &first = terms.front().second;
  auto filled = std::make_shared<Epetra_CrsMatrix>(Copy, first.matrix->Graph());
  check(filled->FillComplete(first.domain().map(), first.range().map()));
  Matrix result(first.range(), first.domain(), filled);
  const LocalRows &sum = result.local;
  for (int i = 0; i < first.range().n_owned(); ++i)
    for (const auto &[factor, term] : terms)
      // All rows are sorted in the same way.
      for (int k = term.local.starts[i], place = sum.starts[i]; k < term.local.starts[i + 1]; ++k) {
        while (first.global_column(sum.columns[place]) != term.global_column(term.local.columns[k]))
          ++place;
        sum.values[place] += factor * term.local.values[k];
      }
  return result.assume_blocks(first.block_size, first.has_scalar_blocks);
}

Matrix Matrix::operator*(const Matrix &right) const {
  const auto is_empty = [](const Matrix &m) { return m.matrix->NumGlobalNonzeros64() == 0; };
  if (is_empty(*this) || is_empty(right))
    return {range(), right.domain(), [](int, Rows &) {}};
  auto product = std::make_shared<Epetra_CrsMatrix>(Copy, range().map(), 0);
  check(EpetraExt::MatrixMatrix::Multiply(*matrix, false, *right.matrix, false, *product));
  // On several ranks, Trilinos orders the product's columns its own way.
  if (range().communicator().size() == 1 && product->ColMap().SameAs(right.domain().map()))
    return {range(), right.domain(), product};
  return sum({{1., Matrix(range(), right.domain(), product)}});
}

Matrix Matrix::transposed() const {
  struct Item {
    int index;
    int row;
    double value;
  };
  std::vector<Item> items;
  items.reserve(n_entries());
  for (int i = 0; i < range().n_owned(); ++i)
    for (int k = local.starts[i]; k < local.starts[i + 1]; ++k)
      items.push_back({global_column(local.columns[k]), range().first() + i, local.values[k]});
  if (range().communicator().size() > 1)
    items = domain().deliver(items);

  // Each item is a row of one entry, so that its number leads back to it.
  Rows singles;
  for (const Item &item : items) {
    singles.add(item.index - domain().first(), item.value);
    singles.end_row();
  }
  Rows rows = transpose(singles, domain().n_owned());
  for (int &column : rows.columns)
    column = items[column].row;
  return {domain(), range(), rows};
}

double *Matrix::with_ghosts(double *x) const {
  if (matrix->Importer() == nullptr)
    return x;
  ghosted.resize(std::max(matrix->NumMyCols(), 1));
  Epetra_Vector target(View, matrix->ColMap(), ghosted.data());
  const Epetra_Vector source(View, matrix->DomainMap(), x != nullptr ? x : ghosted.data());
  check(target.Import(source, *matrix->Importer(), Insert));
  return ghosted.data();
}

void Matrix::Product::add(Span rows, double factor, double *part) const {
  if (matrix.local.starts[rows.first] == matrix.local.starts[rows.end])
    return;
  with_block_size(matrix.block_size, [&](auto n) {
    for (auto i = static_cast<int>(rows.first); i < static_cast<int>(rows.end); i += n) {
      std::array<double, n> sums{};
      if (matrix.has_scalar_blocks)
        add_scalar_block_row<n>(matrix.local, i, source, sums);
      else
        add_block_row<n>(matrix.local, i, source, sums);
      for (const double sum : sums)
        *part++ += factor * sum;
    }
  });
}

void Matrix::Product::write(Span rows, double *part) const {
  std::fill_n(part, rows.size(), 0.);
  add(rows, 1, part);
}

void Matrix::apply(const double *x, double *y) const {
  const Timed timed(Activity::products);
  const Product product(*this, x);
  for_each_chunk(range().n_owned(), [&](Span span) { product.write(span, y + span.first); });
}

void Matrix::apply_add(double factor, const double *x, double *y) const {
  const Timed timed(Activity::products);
  const Product product(*this, x);
  for_each_chunk(range().n_owned(), [&](Span span) { product.add(span, factor, y + span.first); });
}

Matrix &Matrix::assume_blocks(int size, bool are_scalar) {
  block_size = size;
  has_scalar_blocks = are_scalar && size > 1;
  return *this;
}

Matrix Matrix::in_blocks(int size) const {
  std::vector<int> firsts;
  return Matrix(range(), domain(),
                [&](int i, Rows &row) {
                  if (i % size == 0) {
                    firsts.clear();
                    for (int k = local.starts[i]; k < local.starts[i + size]; ++k)
                      firsts.push_back(global_column(local.columns[k]) / size * size);
                    std::sort(firsts.begin(), firsts.end());
                    firsts.erase(std::unique(firsts.begin(), firsts.end()), firsts.end());
                  }
                  for (const int first : firsts)
                    for (int c = 0; c < size; ++c)
                      row.add(first + c, 0);
                  append_row(i, 1, row);
                })
      .assume_blocks(size);
}

void Matrix::append_row(int row, double factor, Rows &rows) const {
  for (int k = local.starts[row]; k < local.starts[row + 1]; ++k)
    rows.add(global_columns[local.columns[k]], factor * local.values[k]);
}

Vector Matrix::diagonal() const {
  Vector entries(range().n_owned());
  for (int i = 0; i < range().n_owned(); ++i) {
    int *const end = local.columns + local.starts[i + 1];
    if (const int *column = std::lower_bound(local.columns + local.starts[i], end, i);
        column != end && *column == i)
      entries[i] = local.values[column - local.columns];
  }
  return entries;
}

double Matrix::n_global_entries() const {
  return static_cast<double>(matrix->NumGlobalNonzeros64());
}

std::size_t Matrix::n_local_columns() const {
  return matrix->NumMyCols();
}

Matrix constrained(const Matrix &matrix, Vector mask) {
  const double *by_column = matrix.with_ghosts(mask.data());
  const LocalRows &rows = matrix.rows();
  return {matrix.range(), matrix.domain(), [&](int i, Rows &row) {
            if (mask[i] == 0)
              return row.add(matrix.range().first() + i, 1);
            for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
              if (by_column[rows.columns[k]] != 0)
                row.add(matrix.global_column(rows.columns[k]), rows.values[k]);
          }};
}

Rows rows_of(const Matrix &matrix) {
  Rows rows;
  for (int i = 0; i < matrix.range().n_owned(); ++i) {
    matrix.append_row(i, 1, rows);
    rows.end_row();
  }
  return rows;
}

} // namespace faultnet
