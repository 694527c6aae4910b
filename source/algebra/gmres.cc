#include "algebra/gmres.h"

#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/vector.h>

namespace faultnet {
namespace {

struct Operator {
  void vmult(dealii::Vector<double> &y, const dealii::Vector<double> &x) const {
    const std::vector<double> result = product({x.begin(), x.end()});
    std::copy(result.begin(), result.end(), y.begin());
  }

  const std::function<std::vector<double>(const std::vector<double> &)> &product;
};

} // namespace

std::optional<std::vector<double>>
solve_by_gmres(const std::function<std::vector<double>(const std::vector<double> &)> &product,
               const std::vector<double> &b, double tolerance, std::size_t max_iterations) {
  using Solver = dealii::SolverGMRES<dealii::Vector<double>>;
  dealii::Vector<double> right_side(b.begin(), b.end());
  dealii::Vector<double> x(b.size());
  const double size = b.empty() ? 0 : right_side.l2_norm();
  if (size == 0)
    return b;
  if (!std::isfinite(size))
    return std::nullopt;
  // Slip rates are tiny numbers, whose squares could underflow.
  right_side /= size;
  dealii::SolverControl control(max_iterations, tolerance, false, false);
  // The basis has room for all iterations, so that there is no restart.
  Solver::AdditionalData options;
  options.max_n_tmp_vectors = max_iterations + 2;
  try {
    Solver(control, options)
        .solve(Operator{product}, x, right_side, dealii::PreconditionIdentity());
  } catch (const dealii::SolverControl::NoConvergence &) {
    return std::nullopt;
  }
  x *= size;
  return std::vector<double>(x.begin(), x.end());
}

} // namespace faultnet
