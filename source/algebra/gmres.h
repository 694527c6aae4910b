#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace faultnet {

/// Solves A x = b on one rank, to a residual of `tolerance` times that of x = 0. A need not be
/// symmetric. Returns nothing if that takes more than `max_iterations` products.
std::optional<std::vector<double>>
solve_by_gmres(const std::function<std::vector<double>(const std::vector<double> &)> &product,
               const std::vector<double> &b, double tolerance, std::size_t max_iterations);

} // namespace faultnet
