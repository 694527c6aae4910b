#include "algebra/matrix.h"

#include "algebra/block_kernels.h"
#include "base/profile.h"
#include "base/threads.h"

#include <faultnet/base/vector_math.h>

#include <deal.II/base/exceptions.h>

#include <algorithm>

namespace faultnet {
namespace {

/// Gives sorted rows local column numbers. Returns the global numbers of the ghosts.
std::vector<int> number_columns(Rows &rows, const Layout &domain, int n_owned_columns) {
  if (domain.communicator().size() == 1)
    return {};
  std::vector<int> ghosts;
  std::copy_if(rows.columns.begin(), rows.columns.end(), std::back_inserter(ghosts),
               [&](int column) { return !domain.owns(column); });
  std::sort(ghosts.begin(), ghosts.end());
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  const int first = domain.first();
  const int end = first + domain.n_owned();
  int *const columns = rows.columns.data();
  double *const values = rows.values.data();
  for (int i = 0; i < rows.size(); ++i) {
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
      return column >= first && column < end
                 ? column - first
                 : n_owned_columns + std::lower_bound(ghosts.begin(), ghosts.end(), column) -
                       ghosts.begin();
    });
  }
  return ghosts;
}

template <int n, bool has_scalar_blocks>
FAULTNET_VECTORIZED void add_rows(LocalRows matrix, Span rows, const double *x, double factor,
                                  double *part) {
  for (auto i = static_cast<int>(rows.first); i < static_cast<int>(rows.end); i += n, part += n) {
    std::array<double, n> sums{};
    if constexpr (has_scalar_blocks)
      add_scalar_block_row<n>(matrix, i, x, sums);
    else
      add_block_row<n>(matrix, i, x, sums);
    for (int r = 0; r < n; ++r)
      part[r] += factor * sums[r];
  }
}

} // namespace

Matrix::Matrix(const Layout &range, const Layout &domain, Rows sorted, int n_owned_columns) {
  AssertDimension(sorted.size(), range.n_owned());
  GhostExchange exchange(domain, number_columns(sorted, domain, n_owned_columns));
  pattern = std::make_shared<Pattern>(Pattern{range, domain, std::move(sorted.starts),
                                              std::move(sorted.columns), domain.first(),
                                              n_owned_columns, std::move(exchange)});
  set_values(std::move(sorted.values));
}

Matrix::Matrix(const Layout &range, const Layout &domain, const RowWriter &append_row,
               std::size_t n_expected)
    : Matrix(range, domain, merged_rows(range.n_owned(), append_row, n_expected),
             domain.n_owned()) {}

Matrix::Matrix(const Layout &range, const Layout &domain, const Rows &rows)
    : Matrix(
          range, domain, [&](int i, Rows &row) { row.append(rows, i); }, rows.columns.size()) {}

void Matrix::set_values(Vector entries) {
  values = std::make_shared<Vector>(std::move(entries));
  local = {pattern->starts.data(), pattern->columns.data(), values->data()};
}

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
  return {first.range(), first.domain(), merged_rows(first.range().n_owned(), add_rows, 0), 0};
}

Matrix Matrix::sum_within_first(const Terms &terms) {
  Matrix sum = terms.front().second;
  Vector entries(sum.n_entries());
  for (int i = 0; i < sum.range().n_owned(); ++i)
    for (const auto &[factor, term] : terms)
      // All rows are sorted in the same way.
      for (int k = term.local.starts[i], place = sum.local.starts[i]; k < term.local.starts[i + 1];
           ++k) {
        const int column = term.global_column(term.local.columns[k]);
        while (sum.global_column(sum.local.columns[place]) != column)
          ++place;
        AssertIndexRange(place, sum.local.starts[i + 1]);
        entries[place] += factor * term.local.values[k];
      }
  sum.set_values(std::move(entries));
  return sum;
}

Rows Matrix::ghost_rows_of(const Matrix &other) const {
  struct Request {
    int index;
    int asker;
    int ghost;
  };
  struct Entry {
    int ghost;
    int column;
    double value;
  };
  AssertDimension(domain().size(), other.range().size());
  const Communicator &ranks = domain().communicator();
  std::vector<Request> requests;
  for (const int column : pattern->exchange.ghosts())
    requests.push_back({column, ranks.rank(), static_cast<int>(requests.size())});
  std::vector<std::vector<Entry>> answers(ranks.size());
  const LocalRows &owned = other.local;
  for (const auto &[index, asker, ghost] : domain().deliver(requests))
    for (int i = index - domain().first(), k = owned.starts[i]; k < owned.starts[i + 1]; ++k)
      answers[asker].push_back({ghost, other.global_column(owned.columns[k]), owned.values[k]});
  // The ghosts are sorted, so the answers arrive in their order.
  const std::vector<Entry> entries = ranks.exchange(answers);
  Rows result;
  for (auto entry = entries.begin(); result.size() < static_cast<int>(requests.size());
       result.end_row())
    for (; entry != entries.end() && entry->ghost == result.size(); ++entry)
      result.add(entry->column, entry->value);
  return result;
}

Matrix Matrix::operator*(const Matrix &right) const {
  const Rows ghost_rows = ghost_rows_of(right);
  return {range(), right.domain(), [&](int i, Rows &row) {
            for (int k = local.starts[i]; k < local.starts[i + 1]; ++k)
              if (const int ghost = local.columns[k] - pattern->n_owned_columns; ghost < 0)
                right.append_row(local.columns[k], local.values[k], row);
              else
                row.append(ghost_rows, ghost, local.values[k]);
          }};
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
                                   n_local_columns());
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

Matrix::Columns::Columns(const Matrix &matrix, const double *owned) : owned(owned) {
  const Pattern &pattern = *matrix.pattern;
  if (pattern.exchange.ghosts().empty()) {
    // Other ranks may still need this one's entries.
    pattern.exchange.update(owned, copy.data());
    return;
  }
  copy.reserve(matrix.n_local_columns());
  copy.assign(owned, owned + pattern.n_owned_columns);
  copy.resize(matrix.n_local_columns());
  pattern.exchange.update(owned, copy.data() + pattern.n_owned_columns);
}

void Matrix::Product::add(Span rows, double factor, double *part) const {
  if (matrix.local.starts[rows.first] == matrix.local.starts[rows.end])
    return;
  with_block_size(matrix.block_size, [&](auto n) {
    (matrix.has_scalar_blocks ? add_rows<n, true> : add_rows<n, false>)(matrix.local, rows,
                                                                        source.data(), factor,
                                                                        part);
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
    rows.add(global_column(local.columns[k]), factor * local.values[k]);
}

Vector Matrix::diagonal() const {
  Vector entries(range().n_owned());
  for (int i = 0; i < range().n_owned(); ++i) {
    const int *const end = local.columns + local.starts[i + 1];
    if (const int *column = std::lower_bound(local.columns + local.starts[i], end, i);
        column != end && *column == i)
      entries[i] = local.values[column - local.columns];
  }
  return entries;
}

Matrix constrained(const Matrix &matrix, const Vector &mask) {
  const Matrix::Columns by_column(matrix, mask.data());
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
