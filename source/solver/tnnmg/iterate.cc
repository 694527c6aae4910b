#include "solver/tnnmg/iterate.h"

#include "algebra/galerkin.h"
#include "base/profile.h"

#include <cmath>
#include <utility>

namespace faultnet {
namespace {

using Kind = InterfaceLaw::Kind;

/// The entries in the rows and columns whose `mask` is not zero.
Matrix entries_touching(const Matrix &matrix, const Vector &mask, int block_size) {
  const Matrix::Columns by_column(matrix, mask.data());
  const LocalRows &rows = matrix.rows();
  return {matrix.range(), matrix.domain(), [&](int i, Rows &row) {
            for (int k = rows.starts[i]; k < rows.starts[i + 1]; k += block_size)
              if (mask[i] != 0 || by_column[rows.columns[k]] != 0)
                for (int c = k; c < k + block_size; ++c)
                  row.add(matrix.global_column(rows.columns[c]), rows.values[c]);
          }};
}

/// The mass bounds the eigenvalues from below. If it is too small a part of the diagonal, rounding
/// to single precision could outweigh it, and spoil the motion of a body that nothing else holds.
bool suits_single_precision(const BulkMatrices &matrices, const MatrixFactors &factors,
                            const Matrix &bulk) {
  const Vector mass = matrices.mass.diagonal();
  const Vector all = bulk.diagonal();
  bool is_too_light = false;
  for (std::size_t i = 0; i < all.size(); ++i)
    is_too_light = is_too_light ||
                   !(factors.mass * mass[i] > 1e-4 * all[i] && all[i] > 1e-20 && all[i] < 1e25);
  return !bulk.range().communicator().any(is_too_light);
}

} // namespace

// T^T A T differs from A only by what it makes of the entries at fault nodes.
LevelOperator Iterate::make_matrix(const SolverContext &context, const MatrixFactors &factors,
                                   const Matrix &bulk,
                                   const std::shared_ptr<const ContactMap> &map) {
  const MortarBasis basis(context, map);
  const int n = context.matrices.n_components;
  const Matrix near = entries_touching(bulk, basis.jump_mask(), n);
  return {{{1, bulk},
           {-1, near},
           {1, galerkin_product({{near, basis.to_nodal()}}, n, Triangles::lower)}},
          n,
          suits_single_precision(context.matrices, factors, bulk)};
}

Iterate::Iterate(const SolverContext &context, const LevelOperator &bulk, LevelOperator &matrix,
                 const RateProblem &problem, RateSolution &solution)
    : context(context), network(context.network), basis(context, problem.map),
      sweep_order(basis.nodes), bulk(bulk), matrix(matrix), problem(problem), solution(solution),
      response(solution.response), n(network.n_components), is_free(basis.free_mask()),
      is_nodal(is_free), x(problem.has_guess ? solution.increment : Vector(is_free.size())),
      b(problem.residual), residual(b.size()), nodal_compliances(network.n_nodes, 1),
      trial(response.jump.size()), one_node(1),
      has_unilateral_rows(network.ranks().any(
          std::count(problem.law->kinds.begin(), problem.law->kinds.end(), Kind::unilateral) > 0)) {
  std::sort(sweep_order.begin(), sweep_order.end(),
            [](const MortarBasis::Node &first, const MortarBasis::Node &second) {
              return first.dof < second.dof;
            });
  basis.transpose_in_place(b);
  for (const auto &[node, dof] : basis.nodes) {
    nodal_compliances[node] = 1 / matrix.block_bound(dof);
    for (unsigned k = 0, row = node * n; k < n; ++k, ++row) {
      is_nodal[dof + k] = 0;
      x[dof + k] = is_free[dof + k] * (response.jump[row] - problem.predicted_jump[row]);
    }
  }
  update_residual();
  previous_x = x;
  previous_residual = residual;
}

Vector Iterate::product(const Vector &values) const {
  const Timed timed(Activity::products);
  Vector result(b.size());
  bulk.apply(basis.to_nodal(values).data(), result.data());
  basis.transpose_in_place(result);
  for (std::size_t p = 0; p < context.platens.size(); ++p)
    for (const int dof : context.platens.list[p].dofs)
      result[dof] +=
          context.spring(p, problem.factors) / context.platens.list[p].n_dofs * values[dof];
  return result;
}

Vector Iterate::linearized_product(const Vector &values) const {
  Vector result = product(values);
  for (const auto &[node, dof] : basis.nodes)
    for (unsigned k = 0; k < n; ++k)
      if (matrix.mask[dof + k] != 0)
        result[dof + k] += matrix.hessian[dof + k] * values[dof + k] +
                           (n == 3 && k < 2 ? matrix.coupling[dof + k] * values[dof + 1 - k] : 0);
  return result;
}

// Behind a soft spring, a platen moves far at almost no energy. Only a mode that is accurate finds
// that, so the modes are improved for the whole solve.
void Iterate::release_platens(const std::function<Vector(Vector)> &solve, Vector &correction) {
  const Platens &platens = context.platens;
  if (platens.empty())
    return;
  const Layout &layout = matrix.layout();
  const auto add = [](double factor, const Vector &term, Vector &sum) {
    for (std::size_t i = 0; i < sum.size(); ++i)
      sum[i] += factor * term[i];
  };
  const auto truncated = [&](Vector values) {
    std::transform(values.begin(), values.end(), matrix.mask.begin(), values.begin(),
                   std::multiplies<>());
    return values;
  };
  Vector gradient = residual;
  for (const auto &[node, dof] : basis.nodes)
    for (unsigned k = 0; k < n; ++k)
      gradient[dof + k] -= response.force[node * n + k];

  platen_modes.resize(platens.size(), Vector(x.size()));
  std::vector<Vector> directions = {std::exchange(correction, Vector(x.size()))};
  for (std::size_t p = 0; p < platens.size(); ++p) {
    Vector &mode = platen_modes[p] = truncated(platen_modes[p]);
    for (const int dof : platens.list[p].dofs)
      mode[dof] = 1;
    add(-1, solve(truncated(linearized_product(mode))), mode);
    directions.push_back(mode);
  }
  // The least energy in their span, by making them conjugate.
  for (std::size_t i = 0; i < directions.size(); ++i) {
    const Vector forces = linearized_product(directions[i]);
    const double curvature = layout.dot(directions[i], forces);
    if (!(curvature > 0))
      continue;
    add(layout.dot(directions[i], gradient) / curvature, directions[i], correction);
    for (std::size_t j = i + 1; j < directions.size(); ++j)
      add(-layout.dot(directions[j], forces) / curvature, directions[i], directions[j]);
  }
}

void Iterate::update_residual() {
  residual = product(x);
  for (std::size_t i = 0; i < b.size(); ++i)
    residual[i] = b[i] - residual[i];
}

int Iterate::smooth(bool faults_only) {
  Vector rest = residual;
  Vector change(x.size());
  if (!faults_only) {
    matrix.mask = is_nodal;
    std::fill(matrix.hessian.begin(), matrix.hessian.end(), 0.);
    std::fill(matrix.coupling.begin(), matrix.coupling.end(), 0.);
    matrix.update();
    matrix.sweep_from_zero(rest.data(), change.data());
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] += std::exchange(change[i], 0);
  }
  int failed = -1;
  for (const MortarBasis::Node &node : sweep_order)
    failed = std::max(failed, smooth_node(node, rest, change));
  std::transform(x.begin(), x.end(), change.begin(), x.begin(), std::plus<>());
  return static_cast<int>(network.ranks().max(failed));
}

// With a scalar upper bound in place of the node's block, the local minimum is a projection.
int Iterate::smooth_node(const MortarBasis::Node &replaced, const Vector &rest, Vector &change) {
  const auto [node, dof] = replaced;
  InterfaceLaw &law = *problem.law;
  const std::array<double, 3> earlier = matrix.earlier_share(dof, change.data());
  for (unsigned k = 0, row = node * n; k < n; ++k, ++row) {
    trial[row] = response.jump[row] + nodal_compliances[node] * (rest[dof + k] - earlier[k]);
    if (law.kinds[row] != Kind::friction)
      law.project_row(row, nodal_compliances[node], trial[row], response);
  }
  one_node[0] = node;
  if (law.has_friction(node) &&
      law.project_friction(one_node, nodal_compliances, trial, response) >= 0)
    return static_cast<int>(network.global_nodes[node]);
  for (unsigned k = 0, row = node * n; k < n; ++k, ++row)
    change[dof + k] =
        is_free[dof + k] * (response.jump[row] - problem.predicted_jump[row]) - x[dof + k];
  return -1;
}

Vector Iterate::linearize_and_truncate() {
  update_residual();

  matrix.mask = is_free;
  Vector gradient = residual;
  const NodeBlocks stiffness = response.compliance.inverse();
  for (const auto &[node, dof] : basis.nodes)
    for (unsigned k = 0, row = node * n; k < n; ++k, ++row) {
      gradient[dof + k] -= response.force[row];
      matrix.hessian[dof + k] = stiffness.diagonal[row];
      matrix.coupling[dof + k] = stiffness.off_diagonal(row);
      if (is_truncated(response.compliance.diagonal[row], nodal_compliances[node]))
        matrix.mask[dof + k] = 0;
    }
  matrix.update();
  for (std::size_t i = 0; i < gradient.size(); ++i)
    gradient[i] *= matrix.mask[i];
  return gradient;
}

// Friction has a kink at rest, where the line search would stall. So no slip may reverse.
void Iterate::project(Vector &correction) const {
  const InterfaceLaw &law = *problem.law;
  for (const auto &[node, dof] : basis.nodes) {
    double along = 0;
    double square = 0;
    for (unsigned k = 0, row = node * n; k < n; ++k, ++row)
      if (law.kinds[row] == Kind::unilateral && law.compliances[row] == 0) {
        correction[dof + k] = std::max(correction[dof + k], law.targets[row] - response.jump[row]);
      } else if (law.kinds[row] == Kind::friction && law.strengths[node] > 0 &&
                 matrix.mask[dof + k] != 0) {
        along += correction[dof + k] * response.jump[row];
        square += response.jump[row] * response.jump[row];
      }
    for (unsigned k = 0, row = node * n; k < n && along < -0.99 * square; ++k, ++row)
      if (law.kinds[row] == Kind::friction)
        correction[dof + k] -= matrix.mask[dof + k] * (along / square + 0.99) * response.jump[row];
  }
}

void Iterate::search(Vector correction) {
  project(correction);
  const Layout &layout = matrix.layout();
  const Vector forces = product(correction);
  const double curvature = layout.dot(correction, forces);
  const double descent = layout.dot(correction, residual);

  FrictionCurves::Nodes moved;
  Vector direction(trial.size());
  for (const auto &[node, dof] : basis.nodes) {
    std::copy_n(&correction[dof], n, &direction[std::size_t{node} * n]);
    if (std::count(&correction[dof], &correction[dof] + n, 0.) < n)
      moved.push_back(node);
  }
  const auto slope = [&](double length) {
    for (const unsigned node : moved)
      for (unsigned row = node * n; row < (node + 1) * n; ++row)
        trial[row] = response.jump[row] + length * direction[row];
    return length * curvature - descent +
           network.ranks().sum(problem.law->power(moved, trial, direction));
  };

  // The energy is convex, so it has fallen wherever its slope is still not positive.
  const double at_start = slope(0);
  double length = at_start < 0 ? 1 : 0;
  double at_length = length > 0 ? slope(length) : 0;
  // Past the projected correction, a unilateral row could be overstepped.
  while (length > 0 && length < 16 && at_length < at_start / 2 && !has_unilateral_rows)
    at_length = slope(length *= 2);
  for (unsigned attempt = 0; !(at_length <= 0); ++attempt) {
    const double secant = at_start / (at_start - at_length);
    length *= attempt == 30 ? 0
              : std::isfinite(secant)
                  ? std::clamp(secant, 0.1, 1.) * (1 - 1e-3 * std::pow(4., std::min(attempt, 4U)))
                  : 0.1;
    at_length = length > 0 ? slope(length) : 0;
  }
  for (std::size_t i = 0; i < b.size(); ++i) {
    x[i] += length * correction[i];
    residual[i] -= length * forces[i];
  }
  for (std::size_t row = 0; row < direction.size(); ++row)
    response.jump[row] += length * direction[row];
}

double Iterate::change_norm() {
  double square = 0;
  for (std::size_t i = 0; i < b.size(); ++i)
    square += (x[i] - previous_x[i]) * (previous_residual[i] - residual[i]);
  previous_x = x;
  previous_residual = residual;
  return std::sqrt(std::abs(network.ranks().sum(square)));
}

double Iterate::norm_of_tolerance() const {
  double square = 0;
  // Nodes out of contact count too, since there may be no others.
  for (unsigned node = 0; node < network.n_nodes; ++node)
    square += std::pow(network.areas[node], 2) / matrix.block_bound(network.first_dof(node));
  return problem.tolerance * std::sqrt(network.ranks().sum(square));
}

void Iterate::describe(Linearization &linearization) const {
  linearization.map = problem.map;
  linearization.nodal_compliances = nodal_compliances;
  linearization.compliance = response.compliance;
}

void Iterate::write_solution() {
  solution.increment = basis.to_nodal(x);
}

} // namespace faultnet
