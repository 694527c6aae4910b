#pragma once

#include "algebra/elimination.h"

namespace faultnet {

/// The Schur complement S = A_kk - W^T W of a symmetric matrix, scaled from both sides. It stays in
/// that form, from which any block can be had without the others, and without a solve.
class SchurComplement {
public:
  /// Some rows and columns of S. It refers to the complement.
  class Block {
  public:
    Block(const SchurComplement &whole, Span rows, Span columns);

    /// The block times x, or its transpose times x.
    DenseMatrix times(const DenseMatrix &x, bool is_transposed) const;
    DenseMatrix entries() const;

    /// Of times() for one column, and of entries().
    double n_flops_of_product() const;
    double n_flops_of_entries() const;

    Span rows, columns;

  private:
    friend SchurComplement;

    /// A front that reaches both the rows and the columns, with their places in its panel.
    struct Term {
      int front;
      Span rows, columns;
    };

    void find_terms(int front);
    /// Calls visit(row, column, value) for the entries of A_kk, counted from the block's corner.
    template <typename Visitor>
    void for_each_sparse_entry(const Visitor &visit) const;

    const SchurComplement *whole;
    std::vector<Term> terms;
  };

  /// `scales` has an entry for each kept number. Throws NotPositiveDefinite. Collective.
  SchurComplement(const Matrix &matrix, const Dissection &plan, const Vector &scales,
                  const Progress &progress);

  /// S x, for an x that is the same on all ranks. Collective.
  DenseMatrix times(const DenseMatrix &x) const;

  /// Collective.
  Vector diagonal() const;

  /// Brings each block's panels to the rank that is to work on it, and frees those of the last call
  /// that are not needed again. All ranks give the same lists.
  void lend_panels(const std::vector<Block> &blocks, const std::vector<int> &workers);

  const Communicator ranks;

private:
  const Dissection &plan;
  Rows sparse;
  std::vector<DenseMatrix> panels;
  /// By rank and front.
  std::vector<std::vector<char>> has_panel;
};

} // namespace faultnet
