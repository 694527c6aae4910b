#pragma once

#include "algebra/dense_view.h"
#include "algebra/dissection.h"

namespace faultnet {

/// Told, on the main thread, what share of some long work is done.
using Progress = std::function<void(double)>;

/// Eliminates the inner unknowns of a symmetric matrix A, front by front (Duff and Reid 1983), on
/// all ranks and threads. With A_ii = L L^T, this returns W = L^-1 A_ik, as a *panel* for each of
/// this rank's fronts: its pivots' rows of W, in the front's columns. L is not kept.
///
/// The kept unknowns are multiplied by their `scales`. Throws NotPositiveDefinite on all ranks.
std::vector<DenseMatrix> eliminate(const Matrix &matrix, const Dissection &plan,
                                   const Vector &scales, const Progress &progress);

/// Carry a matrix from one rank to another. The receiver gives it its size.
void send(const DenseMatrix &matrix, const Communicator &ranks, int to);
void receive(DenseMatrix &matrix, const Communicator &ranks, int from);

} // namespace faultnet
