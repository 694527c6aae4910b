#pragma once

#include "algebra/layout.h"

#include <functional>
#include <optional>

namespace faultnet {

/// Solves A x = b to a residual of `tolerance` times that of x = 0. A need not be
/// symmetric. Returns nothing if that takes more than `max_iterations` products. Collective.
std::optional<Vector> solve_by_gmres(const Communicator &ranks,
                                     const std::function<Vector(const Vector &)> &product,
                                     const Vector &b, double tolerance, std::size_t max_iterations);

} // namespace faultnet
