#include "algebra/cholesky.h"
#include "algebra/galerkin.h"
#include "algebra/gmres.h"
#include "bulk/stiffness_and_mass.h"
#include "support/rig.h"
#include "support/vectors.h"

#include <random>

namespace faultnet::tests {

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
}

TEST_CASE("The joint product with stiffness and mass agrees with the two by themselves") {
  const Overrides kind = GENERATE(Overrides{"Deformation=antiplane"}, of_degree(1), of_degree(3),
                                  Overrides{"Mesh/Cell shape=triangles"}, hanging_nodes,
                                  Overrides{"Mesh/Cell size at faults=0.1", "Mesh/Grading=5"});
  const Rig rig(blocks, kind);
  const BulkMatrices &matrices = rig.bulk.matrices;
  const std::size_t size = matrices.mass.range().size();
  std::mt19937 random(3);
  const Vector x = random_vector(size, random);
  const Vector y = random_vector(size, random);
  Vector force(size);
  Vector momentum(size);
  const StiffnessAndMass joint(matrices);
  const StiffnessAndMass::Products products(joint, x.data(), y.data());
  const std::size_t cut = 3 * static_cast<std::size_t>(matrices.n_components);
  for (const Span rows : {Span{0, cut}, Span{cut, size}})
    products.write(rows, &force[rows.first], &momentum[rows.first]);

  Vector expected(size);
  matrices.stiffness.apply(x.data(), expected.data());
  CHECK(largest_difference(force, expected) < 1e-12 * matrices.mean_shear_modulus);
  matrices.mass.apply(y.data(), expected.data());
  CHECK(largest_difference(momentum, expected) < 1e-12 * matrices.mean_density);
}

TEST_CASE("Sweeps over the reach of some unknowns solve for a force on them") {
  const Overrides kind = GENERATE(Overrides{"Deformation=antiplane", "Mesh/Global refinements=4"},
                                  Overrides{"Mesh/Global refinements=4"},
                                  Overrides{"Dimension=3", "Mesh/Global refinements=2"});
  const Rig rig(blocks, kind + Overrides{"Solver/Model name=condensed"});
  const Cholesky factor(rows_of(rig.bulk.matrices.combination({1e3, 0, 1e-3})),
                        rig.bulk.bodies.n_components);
  const CholeskyPattern &pattern = *factor.pattern;
  std::mt19937 random(2);
  std::vector<int> unknowns(5);
  Vector force(pattern.order.size());
  for (int &unknown : unknowns)
    force[unknown = static_cast<int>(random() % force.size())] = 1;
  const CholeskyPattern::Columns reach = pattern.reach_of(unknowns);
  Vector y;
  factor.sweep_forward(reach, y, [&](int part, double *values) {
    for (auto [i, end] = pattern.unknowns_of(part); i < end; ++i)
      values[i] = force[pattern.order[i]];
  });
  const auto nothing = [](int /*part*/, double * /*values*/) {};
  factor.sweep_backward(reach, y, nothing, nothing);
  factor.solve(force.data());
  for (const int unknown : unknowns)
    CHECK(y[pattern.place_of(unknown)] / force[unknown] == Approx(1).epsilon(1e-12));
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

TEST_CASE("GMRES solves unsymmetric systems, or says that it has not") {
  const int n = GENERATE(1, 7, 60);
  const Communicator ranks(MPI_COMM_SELF);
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
      solve_by_gmres(ranks, product, product(exact), 1e-12, n).value_or(std::vector<double>());
  CHECK_THAT(x, Catch::Approx(exact).margin(1e-9));
  CHECK_FALSE(solve_by_gmres(ranks, product, product(exact), 1e-12, n / 4));
  CHECK(solve_by_gmres(ranks, product, std::vector<double>(n), 1e-12, n) == std::vector<double>(n));
}

} // namespace faultnet::tests
