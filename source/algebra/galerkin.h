#pragma once

#include "algebra/matrix.h"

namespace faultnet {

struct GalerkinTerm {
  /// It must consist of full blocks.
  Matrix matrix;
  Matrix prolongation;
};

/// `lower` leaves out the blocks above the diagonal within each rank, as SymmetricBlocks does.
enum class Triangles { both, lower };

/// The sum of P^T A P over the terms, in full blocks. Collective.
///
/// It takes a node at a time and stores no A P. Trilinos's two products take several times as long,
/// and no less on two ranks than on one.
Matrix galerkin_product(const std::vector<GalerkinTerm> &terms, int block_size,
                        Triangles kept = Triangles::both);

} // namespace faultnet
