#pragma once

#include "bulk/bulk_matrices.h"

namespace faultnet {

/// Multiplies by the stiffness and by the mass at once, as a stage does twice. In a plane that is
/// bound by the cache's speed, so the two are copied into one list of blocks with one index.
class StiffnessAndMass {
public:
  explicit StiffnessAndMass(const BulkMatrices &matrices);

  /// K x and M y, a few nodes' rows at a time, by any thread. Making one is collective.
  class Products {
  public:
    Products(const StiffnessAndMass &matrices, const double *x, const double *y);
    /// The results start at the first of the rows.
    void write(Span rows, double *stiffness_part, double *mass_part) const;

  private:
    const StiffnessAndMass &matrices;
    Matrix::Product elastic, inertial;
  };

private:
  const Matrix &stiffness, &mass;
  /// By node, with five values for a block: the stiffness row by row, and the mass. It has no rows
  /// if the matrices are used as they are.
  Rows blocks;
};

} // namespace faultnet
