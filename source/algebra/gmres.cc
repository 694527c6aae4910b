#include "algebra/gmres.h"

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_gmres.h>

namespace faultnet {
namespace {

using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;

struct Operator {
  void vmult(DistributedVector &y, const DistributedVector &x) const {
    const Vector result = product({x.begin(), x.end()});
    std::copy(result.begin(), result.end(), y.begin());
  }

  const std::function<Vector(const Vector &)> &product;
};

} // namespace

std::optional<Vector> solve_by_gmres(const Communicator &ranks,
                                     const std::function<Vector(const Vector &)> &product,
                                     const Vector &b, double tolerance,
                                     std::size_t max_iterations) {
  using Solver = dealii::SolverGMRES<DistributedVector>;
  double largest = 0;
  for (const double entry : b)
    largest = std::isfinite(entry) ? std::max(largest, std::abs(entry)) : HUGE_VAL;
  largest = ranks.max(largest);
  if (largest == 0)
    return b;
  if (!std::isfinite(largest))
    return std::nullopt;
  const Layout layout(ranks, static_cast<int>(b.size()));
  dealii::IndexSet owned(layout.size());
  owned.add_range(layout.first(), layout.first() + layout.n_owned());
  DistributedVector right_side(owned, ranks.handle());
  DistributedVector x(right_side);
  // Slip rates are tiny numbers, whose squares could underflow.
  std::transform(b.begin(), b.end(), right_side.begin(),
                 [&](double entry) { return entry / largest; });
  dealii::SolverControl control(max_iterations, tolerance * right_side.l2_norm(), false, false);
  // The basis has room for all iterations, so that there is no restart.
  Solver::AdditionalData options;
  options.max_n_tmp_vectors = max_iterations + 2;
  try {
    Solver(control, options)
        .solve(Operator{product}, x, right_side, dealii::PreconditionIdentity());
  } catch (const dealii::SolverControl::NoConvergence &) {
    return std::nullopt;
  }
  x *= largest;
  return Vector(x.begin(), x.end());
}

} // namespace faultnet
