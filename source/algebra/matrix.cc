#include "algebra/matrix.h"

#include "algebra/block_kernels.h"
#include "algebra/epetra_builder.h"
#include "base/profile.h"
#include "base/threads.h"

#include <EpetraExt_MatrixMatrix.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>
#include <algorithm>

namespace faultnet {

Matrix::Matrix(Layout range, Layout domain, std::shared_ptr<Epetra_CrsMatrix> filled)
    : row_layout(std::move(range)), column_layout(std::move(domain)), matrix(std::move(filled)),
      global_columns(matrix->ColMap().MyGlobalElements()) {
  check_trilinos(matrix->ExtractCrsDataPointers(local.starts, local.columns, local.values));
}

Matrix::Matrix(const Layout &range, const Layout &domain, const RowWriter &row,
               std::size_t n_expected)
    : Matrix(range, domain,
             build_epetra_matrix(range, domain, row, n_expected, ColumnMap::owned_first)) {}

Matrix::Matrix(const Layout &range, const Layout &domain, const Rows &rows)
    : Matrix(
          range, domain, [&](int i, Rows &row) { row.append(rows, i); }, rows.columns.size()) {}

Matrix Matrix::diagonal(const Layout &layout, const Vector &entries) {
  return {layout, layout, [&](int i, Rows &row) {
            if (entries[i] != 0)
              row.add(layout.first() + i, entries[i]);
          }};
}

Matrix Matrix::sum(const Terms &terms) {
  const Matrix &first = terms.front().second;
  std::size_t n_entries = 0;
  for (const auto &term : terms)
    n_entries += term.second.n_entries();
  const auto add_rows = [&](int i, Rows &row) {
    for (const auto &[factor, term] : terms)
      if (factor != 0)
        term.append_row(i, factor, row);
  };
  return {first.range(), first.domain(), add_rows, n_entries};
}

Matrix Matrix::remote_part_of_sum(const Terms &terms) {
  const Matrix &first = terms.front().second;
  const auto add_rows = [&](int i, Rows &row) {
    for (const auto &[factor, term] : terms) {
      const LocalRows &rows = term.local;
      int k = rows.starts[i + 1];
      while (k > rows.starts[i] && rows.columns[k - 1] >= first.domain().n_owned())
        --k;
      for (; k < rows.starts[i + 1]; ++k)
        row.add(term.global_column(rows.columns[k]), factor * rows.values[k]);
    }
  };
  return {first.range(), first.domain(),
          build_epetra_matrix(first.range(), first.domain(), add_rows, 0, ColumnMap::remote_only)};
}

Matrix Matrix::sum_within_first(const Terms &terms) {
  const Matrix &first = terms.front().second;
  auto filled = std::make_shared<Epetra_CrsMatrix>(Copy, first.matrix->Graph());
  check_trilinos(filled->FillComplete(first.domain().map(), first.range().map()));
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
  check_trilinos(EpetraExt::MatrixMatrix::Multiply(*matrix, false, *right.matrix, false, *product));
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
  const Rows by_column = transpose({{local.starts, local.starts + range().n_owned() + 1},
                                    {local.columns, local.columns + n_entries()},
                                    {local.values, local.values + n_entries()}},
                                   static_cast<int>(n_local_columns()));
  std::vector<Item> items;
  for (int j = domain().n_owned(); j < by_column.size(); ++j)
    for (int k = by_column.starts[j]; k < by_column.starts[j + 1]; ++k)
      items.push_back(
          {global_column(j), range().first() + by_column.columns[k], by_column.values[k]});
  items = domain().deliver(items);
  std::stable_sort(items.begin(), items.end(),
                   [](const Item &a, const Item &b) { return a.index < b.index; });

  auto item = items.begin();
  const auto add_column = [&](int j, Rows &row) {
    for (int k = by_column.starts[j]; k < by_column.starts[j + 1]; ++k)
      row.add(range().first() + by_column.columns[k], by_column.values[k]);
    for (; item != items.end() && item->index == domain().first() + j; ++item)
      row.add(item->row, item->value);
  };
  return {domain(), range(), add_column, n_entries() + items.size()};
}

double *Matrix::with_ghosts(double *x) const {
  if (matrix->Importer() == nullptr)
    return x;
  ghosted.resize(std::max(matrix->NumMyCols(), 1));
  Epetra_Vector target(View, matrix->ColMap(), ghosted.data());
  const Epetra_Vector source(View, matrix->DomainMap(), x != nullptr ? x : ghosted.data());
  check_trilinos(target.Import(source, *matrix->Importer(), Insert));
  return ghosted.data();
}

void Matrix::Product::add(Span rows, double factor, double *part) const {
  if (matrix.local.starts[rows.first] == matrix.local.starts[rows.end])
    return;
  with_block_size(matrix.block_size, [&](auto n) {
    for (auto i = static_cast<int>(rows.first); i < static_cast<int>(rows.end); i += n, part += n) {
      if (matrix.local.starts[i] == matrix.local.starts[i + 1])
        continue;
      std::array<double, n> sums{};
      if (matrix.has_scalar_blocks)
        add_scalar_block_row<n>(matrix.local, i, source, sums);
      else
        add_block_row<n>(matrix.local, i, source, sums);
      for (int r = 0; r < n; ++r)
        part[r] += factor * sums[r];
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
  const auto add_row = [&](int i, Rows &row) {
    if (mask[i] == 0)
      return row.add(matrix.range().first() + i, 1);
    for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
      if (by_column[rows.columns[k]] != 0)
        row.add(matrix.global_column(rows.columns[k]), rows.values[k]);
  };
  return {matrix.range(), matrix.domain(), add_row, matrix.n_entries()};
}

Rows rows_of(const Matrix &matrix) {
  Rows rows;
  rows.columns.reserve(matrix.n_entries());
  rows.values.reserve(matrix.n_entries());
  for (int i = 0; i < matrix.range().n_owned(); ++i) {
    matrix.append_row(i, 1, rows);
    rows.end_row();
  }
  return rows;
}

} // namespace faultnet
