#include "algebra/cholesky.h"
#include "algebra/cholmod_factor.h"
#include "algebra/compressed.h"
#include "algebra/galerkin.h"
#include "support/rig.h"

#include <random>

namespace faultnet::tests {
namespace {

Vector random_vector(std::size_t n, std::mt19937 &random) {
  Vector values(n);
  std::generate(values.begin(), values.end(),
                [&] { return std::normal_distribution<double>()(random); });
  return values;
}

/// NaN if any difference is.
double largest_difference(const Vector &a, const Vector &b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    if (const double difference = std::abs(a[i] - b[i]);
        difference > largest || std::isnan(difference))
      largest = difference;
  return largest;
}

} // namespace

TEST_CASE("Block products and Cholesky solves agree with plain rows") {
  const Overrides kind = GENERATE(Overrides{"Deformation=antiplane", "Mesh/Global refinements=4"},
                                  Overrides{"Mesh/Global refinements=4"},
                                  Overrides{"Dimension=3", "Mesh/Global refinements=2"});
  const Rig rig(blocks, kind + Overrides{"Solver/Model name=condensed"});
  const Matrix matrix = rig.bulk.matrices.combination({1e3, 0, 1e-3});
  std::mt19937 random(1);
  const Vector x = random_vector(matrix.range().size(), random);
  Vector b(x.size());
  Vector by_blocks(x.size());
  for (const Matrix *one : {&rig.bulk.matrices.mass, &matrix}) {
    for (int i = 0; i < matrix.range().size(); ++i)
      b[i] = one->rows().dot(i, x.data());
    one->apply(x.data(), by_blocks.data());
    CHECK(largest_difference(b, by_blocks) < 1e-9);
  }
  const Cholesky factor(rows_of(matrix), rig.bulk.bodies.n_components);
  factor.solve(b.data());
  CHECK(largest_difference(b, x) < 1e-10);

  // The Schur complement is the inverse of a block of the inverse.
  const std::vector<int> kept = {5, matrix.range().size() - 1, 6, matrix.range().size() / 2};
  const DenseMatrix inverse = factor.inverse_between({{0, 1, 2, 3, 4}, kept, Vector(4, 1)});
  const DenseMatrix complement = schur_complement(rows_of(matrix), kept);
  for (int j = 0; j < 4; ++j) {
    Vector column(4);
    Vector unit(4);
    unit[j] = 1;
    complement.apply_add(1, inverse.column(j), column.data());
    CHECK(largest_difference(column, unit) < 1e-10);
  }
}

TEST_CASE("Galerkin products and sums by blocks agree with Trilinos and with plain rows") {
  const Overrides kind = GENERATE(Overrides{"Deformation=antiplane"}, Overrides{"Dimension=2"},
                                  Overrides{"Dimension=3"});
  const Rig rig(blocks,
                kind + Overrides{"Mesh/Global refinements=1", "Boundary left/Absorbing=true"});
  const BulkMatrices &bulk = rig.bulk.matrices;
  const Matrix plain = Matrix::sum({{2, bulk.stiffness}, {3e3, bulk.mass}, {50, bulk.damping}});
  std::mt19937 random(4);
  const Layout coarse(rig.faults.network.ranks(), 7 * bulk.n_components);
  const Matrix prolongation(plain.range(), coarse, [&](int /*row*/, Rows &row) {
    for (auto k = random() % 4; k > 0; --k)
      row.add(static_cast<int>(random() % coarse.size()), random_vector(1, random)[0]);
  });
  const Vector x = random_vector(coarse.size(), random);
  Vector expected(x.size());
  Vector found(x.size());
  (prolongation.transposed() * (plain * prolongation)).apply(x.data(), expected.data());
  galerkin_product({{bulk.combination({3e3, 50, 2}), prolongation}}, bulk.n_components)
      .apply(x.data(), found.data());
  CHECK(largest_difference(found, expected) <
        1e-12 * largest_difference(expected, Vector(x.size())));
}

TEST_CASE("A compressed matrix keeps its products, and is small if it is smooth") {
  const double noise = GENERATE(0., 1e-3);
  std::mt19937 random(2);
  DenseMatrix dense(900, 450);
  for (int j = 0; j < 450; ++j)
    for (int i = 0; i < 900; ++i)
      dense(i, j) =
          1 / (1 + std::pow(i / 2. - j, 2)) + noise * std::normal_distribution<double>()(random);
  const Vector x = random_vector(450, random);
  Vector exact(900);
  Vector compressed(900);
  dense.apply_add(2, x.data(), exact.data());
  const CompressedMatrix matrix(dense, 1e-10);
  matrix.apply_add(2, x.data(), compressed.data());
  CHECK(largest_difference(exact, compressed) < 1e-8);
  if (noise == 0)
    CHECK(matrix.memory() < dense.memory() / 3);
  else
    CHECK(matrix.memory() == dense.memory());
}

} // namespace faultnet::tests
