#include "algebra/gmres.h"

#include "algebra/layout.h"

#include <cmath>

namespace faultnet {
namespace {

double length(const Vector &x) {
  return std::sqrt(local_dot(x.data(), x.data(), x.size()));
}

void add(double factor, const Vector &x, Vector &sum) {
  for (std::size_t i = 0; i < x.size(); ++i)
    sum[i] += factor * x[i];
}

} // namespace

std::optional<Vector> solve_by_gmres(const std::function<Vector(const Vector &)> &product,
                                     const Vector &b, double tolerance,
                                     std::size_t max_iterations) {
  // Givens rotations keep the Hessenberg matrix triangular. The last entry of the right-hand side
  // that they have turned is the residual's norm.
  std::vector<Vector> basis;
  std::vector<Vector> columns;
  std::vector<std::pair<double, double>> rotations;
  Vector next = b;
  double next_length = length(b);
  Vector turned = {next_length};
  const double goal = tolerance * next_length;
  while (!(std::abs(turned.back()) <= goal)) {
    const std::size_t k = basis.size();
    if (k == max_iterations || !std::isfinite(turned.back()))
      return std::nullopt;
    add(1 / next_length, next, basis.emplace_back(b.size()));
    next = product(basis.back());
    Vector &column = columns.emplace_back(k + 1);
    for (std::size_t i = 0; i <= k; ++i) {
      column[i] = local_dot(basis[i].data(), next.data(), next.size());
      add(-column[i], basis[i], next);
    }
    next_length = length(next);
    for (std::size_t i = 0; i < k; ++i) {
      const auto [cosine, sine] = rotations[i];
      const double upper = column[i];
      column[i] = cosine * upper + sine * column[i + 1];
      column[i + 1] = cosine * column[i + 1] - sine * upper;
    }
    const double pivot = std::hypot(column[k], next_length);
    const auto [cosine, sine] = rotations.emplace_back(column[k] / pivot, next_length / pivot);
    column[k] = pivot;
    turned.push_back(-sine * turned[k]);
    turned[k] *= cosine;
  }

  Vector x(b.size());
  for (std::size_t k = basis.size(); k-- > 0;) {
    const double weight = turned[k] / columns[k][k];
    for (std::size_t i = 0; i < k; ++i)
      turned[i] -= weight * columns[k][i];
    add(weight, basis[k], x);
  }
  return x;
}

} // namespace faultnet
