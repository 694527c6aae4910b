#pragma once

#include "algebra/layout.h"
#include "algebra/rows.h"
#include "base/span.h"

class Epetra_CrsMatrix;

namespace faultnet {

/// A rank's rows of a Matrix, with local column numbers: the owned ones, then those of other ranks.
struct LocalRows {
  int *starts = nullptr;
  int *columns = nullptr;
  double *values = nullptr;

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

/// An immutable distributed sparse matrix, stored by Trilinos. Copies share their entries.
class Matrix {
public:
  /// Factors and matrices, to be added up.
  using Terms = std::vector<std::pair<double, Matrix>>;

  /// From this rank's rows, with global column numbers. A bound on their entries saves memory.
  Matrix(const Layout &range, const Layout &domain, const RowWriter &row,
         std::size_t n_expected = 0);
  Matrix(const Layout &range, const Layout &domain, const Rows &rows);

  static Matrix diagonal(const Layout &layout, const Vector &entries);

  static Matrix sum(const Terms &terms);

  /// The same, faster and with one pattern for both, if the first term has the entries of all.
  static Matrix sum_within_first(const Terms &terms);

  /// The sum's entries in other ranks' columns. Those are then its only local columns.
  static Matrix remote_part_of_sum(const Terms &terms);

  Matrix operator*(const Matrix &right) const;
  Matrix transposed() const;

  /// Declare a pattern of blocks, which speeds up products: full ones, or multiples of the
  /// identity.
  Matrix &assume_blocks(int size, bool are_scalar = false);

  /// A copy with its blocks filled up with zeros.
  Matrix in_blocks(int size) const;

  /// A x, to be worked out a few nodes' rows at a time, by any thread. Making one is collective,
  /// and ends the life of the matrix's last one.
  class Product {
  public:
    Product(const Matrix &matrix, const double *x)
        : matrix(matrix), source(matrix.with_ghosts(const_cast<double *>(x))) {}

    /// `part` starts at the first of the rows.
    void add(Span rows, double factor, double *part) const;
    void write(Span rows, double *part) const;

  private:
    const Matrix &matrix;
    const double *source;
  };

  /// y = A x. Entries past the owned ones are left alone.
  void apply(const double *x, double *y) const;
  /// y += factor A x.
  void apply_add(double factor, const double *x, double *y) const;

  const Layout &range() const { return row_layout; }
  const Layout &domain() const { return column_layout; }
  const LocalRows &rows() const { return local; }
  int global_column(int local_column) const { return global_columns[local_column]; }
  std::size_t n_entries() const { return local.starts[row_layout.n_owned()]; }

  double n_global_entries() const;
  std::size_t n_local_columns() const;

  /// x by local column number: `x` itself if no other rank's entry is needed, else a copy that is
  /// valid until the next call.
  double *with_ghosts(double *x) const;

  /// Appends row `row` of this rank, scaled and with global column numbers.
  void append_row(int row, double factor, Rows &rows) const;

  Vector diagonal() const;

  const Epetra_CrsMatrix &trilinos() const { return *matrix; }

private:
  Matrix(Layout range, Layout domain, std::shared_ptr<Epetra_CrsMatrix> filled);

  Layout row_layout;
  Layout column_layout;
  std::shared_ptr<Epetra_CrsMatrix> matrix;
  const int *global_columns;
  LocalRows local;
  int block_size = 1;
  bool has_scalar_blocks = false;
  mutable Vector ghosted;
};

/// `matrix` with the rows and columns whose `mask` is zero replaced by those of the identity.
Matrix constrained(const Matrix &matrix, Vector mask);

/// A copy of this rank's rows, with global column numbers.
Rows rows_of(const Matrix &matrix);

} // namespace faultnet
