#pragma once

#include "algebra/matrix.h"

namespace faultnet {

/// Gives each row of a symmetric matrix the least label in its connected component. Collective.
Vector least_connected_labels(const Matrix &matrix, Vector labels);

} // namespace faultnet
