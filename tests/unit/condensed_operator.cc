#include "algebra/compressed.h"
#include "algebra/gmres.h"
#include "support/catch.h"

#include <cmath>
#include <random>

namespace faultnet::tests {

TEST_CASE("A matrix that is smooth off its diagonal shrinks when compressed") {
  DenseMatrix dense(900, 900);
  for (int j = 0; j < 900; ++j)
    for (int i = 0; i < 900; ++i)
      dense(i, j) = 1 / (1 + std::pow(i - j, 2));
  const std::size_t memory = CompressedMatrix(dense, 1e-10).memory();
  CHECK(memory > 0);
  CHECK(memory < dense.memory() / 3);
}

TEST_CASE("GMRES solves unsymmetric systems, or says that it has not") {
  const int n = GENERATE(1, 7, 60);
  std::mt19937 random(n);
  std::normal_distribution<double> normal;
  DenseMatrix matrix(n, n);
  std::vector<double> exact(n);
  for (int j = 0; j < n; ++j) {
    exact[j] = normal(random);
    for (int i = 0; i < n; ++i)
      matrix(i, j) = normal(random) + (i == j ? 2 * std::sqrt(n) : 0);
  }
  const auto product = [&](const std::vector<double> &x) {
    std::vector<double> y(n);
    matrix.apply_add(1, x.data(), y.data());
    return y;
  };
  const std::vector<double> x =
      solve_by_gmres(product, product(exact), 1e-12, n).value_or(std::vector<double>());
  CHECK_THAT(x, Catch::Approx(exact).margin(1e-9));
  CHECK_FALSE(solve_by_gmres(product, product(exact), 1e-12, n / 4));
  CHECK(solve_by_gmres(product, std::vector<double>(n), 1e-12, n) == std::vector<double>(n));
}

} // namespace faultnet::tests
