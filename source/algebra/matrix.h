#pragma once

#include "algebra/ghost_exchange.h"
#include "algebra/rows.h"
#include "base/span.h"

namespace faultnet {

/// A rank's rows of a Matrix. Columns have local numbers, by which they are sorted: the owned ones
/// first, then the ghosts.
struct LocalRows {
  const int *starts = nullptr;
  const int *columns = nullptr;
  const double *values = nullptr;

  double dot(int row, const double *x) const {
    double even = 0;
    double odd = 0;
    int k = starts[row];
    const int end = starts[row + 1];
    for (; k + 1 < end; k += 2) {
      even += values[k] * x[columns[k]];
      odd += values[k + 1] * x[columns[k + 1]];
    }
    return even + odd + (k < end ? values[k] * x[columns[k]] : 0);
  }
};

/// An immutable distributed sparse matrix. Copies share their entries.
///
/// Unlike deal.II's matrices, it lets the factorization and the smoother read its rows node by
/// node. doc/performance.md says what that gains.
class Matrix {
public:
  /// Factors and matrices, to be added up.
  using Terms = std::vector<std::pair<double, Matrix>>;

  /// From this rank's rows, with global column numbers. A bound on their entries saves memory.
  Matrix(const Layout &range, const Layout &domain, const RowWriter &append_row,
         std::size_t n_expected = 0);
  Matrix(const Layout &range, const Layout &domain, const Rows &rows);

  static Matrix diagonal(const Layout &layout, const Vector &entries);
  static Matrix sum(const Terms &terms);
  /// The same, faster and with one pattern for both, if the first term has the entries of all.
  static Matrix sum_within_first(const Terms &terms);
  /// The sum's entries in other ranks' columns. Those are then its only local columns.
  static Matrix remote_part_of_sum(const Terms &terms);

  /// These two are collective.
  Matrix operator*(const Matrix &right) const;
  Matrix transposed() const;

  /// Declare a pattern of blocks, which speeds up products: full ones, or multiples of the
  /// identity.
  Matrix &assume_blocks(int size, bool are_scalar = false);
  /// A copy with its blocks filled up with zeros.
  Matrix in_blocks(int size) const;

  /// A vector by a matrix's local column numbers. Making one is collective.
  class Columns {
  public:
    /// `owned` must outlive this object, which copies it only if there are ghosts.
    Columns(const Matrix &matrix, const double *owned);
    const double *data() const { return copy.empty() ? owned : copy.data(); }
    double operator[](std::size_t column) const { return data()[column]; }

  private:
    const double *owned;
    Vector copy;
  };

  /// A x, to be worked out a few nodes' rows at a time, by any thread. Making one is collective.
  class Product {
  public:
    Product(const Matrix &matrix, const double *x) : matrix(matrix), source(matrix, x) {}
    /// `part` starts at the first of the rows.
    void add(Span rows, double factor, double *part) const;
    void write(Span rows, double *part) const;
    double row(int i) const { return matrix.local.dot(i, source.data()); }
    /// x by local column numbers.
    const double *columns() const { return source.data(); }

  private:
    const Matrix &matrix;
    Columns source;
  };

  /// y = A x.
  void apply(const double *x, double *y) const;
  /// y += factor A x.
  void apply_add(double factor, const double *x, double *y) const;

  const Layout &range() const { return pattern->range; }
  const Layout &domain() const { return pattern->domain; }
  const LocalRows &rows() const { return local; }
  std::size_t n_entries() const { return pattern->columns.size(); }
  int n_local_columns() const {
    return pattern->n_owned_columns + static_cast<int>(pattern->exchange.ghosts().size());
  }
  int global_column(int column) const {
    const int ghost = column - pattern->n_owned_columns;
    return ghost < 0 ? pattern->first_column + column : pattern->exchange.ghosts()[ghost];
  }

  /// Appends row `row` of this rank, scaled and with global column numbers.
  void append_row(int row, double factor, Rows &rows) const;
  /// The rows of `other` for this matrix's ghost columns, with global column numbers. Collective.
  Rows ghost_rows_of(const Matrix &other) const;
  Vector diagonal() const;

private:
  struct Pattern {
    Layout range, domain;
    std::vector<int> starts, columns;
    int first_column, n_owned_columns;
    GhostExchange exchange;
  };

  /// From rows that are sorted by their global column numbers.
  Matrix(const Layout &range, const Layout &domain, Rows sorted, int n_owned_columns);
  void set_values(Vector entries);

  std::shared_ptr<const Pattern> pattern;
  std::shared_ptr<const Vector> values;
  LocalRows local;
  int block_size = 1;
  bool has_scalar_blocks = false;
};

/// `matrix` with the rows and columns whose `mask` is zero replaced by those of the identity.
Matrix constrained(const Matrix &matrix, const Vector &mask);

/// A copy of this rank's rows, with global column numbers.
Rows rows_of(const Matrix &matrix);

} // namespace faultnet
