#include "statics/inner_solver.h"

#include "base/profile.h"
#include "solver/tnnmg/iterate.h"

#include <faultnet/base/error.h>

#include <cmath>

namespace faultnet {
namespace {

constexpr unsigned max_iterations = 2000;
constexpr int coarsest_level = 1000;
constexpr MatrixFactors stiffness_alone{0, 0, 1};

/// The multigrid truncates the fault rows that are rigid, and these are all but the inner ones.
Linearization rigid_faults(const StaticUnknowns &unknowns, const Vector &diagonal) {
  const FaultNetwork &network = unknowns.context.network;
  const unsigned n = network.n_components;
  Linearization faults;
  faults.factors = stiffness_alone;
  faults.map = unknowns.map;
  faults.compliance = NodeBlocks(network.n_nodes, n);
  for (unsigned node = 0; node < network.n_nodes; ++node) {
    const int dof = network.first_dof(node);
    faults.nodal_compliances.push_back(1 / diagonal[dof]);
    for (unsigned k = 0; k < n; ++k)
      faults.compliance.diagonal[node * n + k] =
          (unknowns.is_inner[dof + k] != 0 ? 1e30 : 1e-7) / diagonal[dof];
  }
  return faults;
}

} // namespace

InnerSolver::InnerSolver(const StaticUnknowns &unknowns, bool factorizes)
    : diagonal(unknowns.context.matrices.stiffness.diagonal()),
      matrix(Iterate::make_matrix(unknowns.context, stiffness_alone,
                                  unknowns.context.matrices.stiffness, unknowns.map)),
      is_exact(factorizes) {
  const Timed timed(Activity::set_ups);
  const SolverContext &context = unknowns.context;
  matrix.mask = unknowns.is_inner;
  matrix.update();
  const Linearization faults = rigid_faults(unknowns, diagonal);
  const CorrectionInput input{context, context.matrices.stiffness, faults, 1, false};
  const std::vector<Coarsening> sequence =
      factorizes ? std::vector<Coarsening>() : coarsening_sequence(context.bodies, coarsest_level);
  cycle = factorizes || has_small_coarsest_level(context.bodies, sequence)
              ? make_geometric_multigrid(input, sequence)
              : make_algebraic_multigrid(input, set_up_ml);
}

Vector InnerSolver::times(const Vector &x) const {
  Vector product(x.size());
  matrix.apply(x.data(), product.data());
  return product;
}

Vector InnerSolver::solve(Vector forces, double accuracy, double negligible_energy) {
  const Timed timed(Activity::linear_solves);
  const std::size_t n = forces.size();
  Vector &residual = forces;
  for (std::size_t i = 0; i < n; ++i)
    residual[i] *= matrix.mask[i];
  // Such forces come from a trial step, which will be rejected for them.
  const bool is_finite = std::isfinite(matrix.layout().dot(residual, residual));
  Vector solution(n, is_finite ? 0 : std::nan(""));
  if (!is_finite)
    return solution;
  Vector direction(n);
  Vector cycled(n);
  double energy = 0;
  double previous = 0;
  for (unsigned iteration = 0; iteration < max_iterations; ++iteration) {
    cycle->cycle(matrix, residual, cycled);
    if (is_exact)
      return cycled;
    const double square = matrix.layout().dot(residual, cycled);
    if (std::abs(square) <= accuracy * accuracy * energy + negligible_energy)
      return solution;
    if (!(square > 0))
      break;
    for (std::size_t i = 0; i < n; ++i)
      direction[i] = cycled[i] + (iteration > 0 ? square / previous : 0) * direction[i];
    previous = square;
    const Vector product = times(direction);
    const double length = square / matrix.layout().dot(direction, product);
    energy += length * square;
    for (std::size_t i = 0; i < n; ++i) {
      solution[i] += length * direction[i];
      residual[i] -= length * product[i];
    }
  }
  throw RunError("The multigrid found no equilibrium of the static bodies. Likely causes: a body "
                 "that nothing holds, a Poisson ratio near 0.5, "
                 "or very flat cells.");
}

} // namespace faultnet
