#include "waves/stable_step.h"

#include "base/format.h"
#include "base/scramble.h"
#include "base/threads.h"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace faultnet {
namespace {

/// Lanczos's estimate comes from below. After so many iterations it is within 3% of the largest
/// eigenvalue, even if that belongs to one cell in a hundred million.
constexpr unsigned n_final_iterations = 30;
constexpr unsigned n_rough_iterations = 8;
constexpr double margin = 0.95;

/// Of M^-1 (stiffness K + damping C), by the method of Lanczos.
double largest_eigenvalue(const Bodies &bodies, WaveOperator &cells, const EdgeForces &edges,
                          double stiffness, double damping, unsigned n_iterations) {
  const Vector &mass = cells.mass;
  Vector displacement = cells.make_vector();
  Vector velocity = displacement;
  Vector force = displacement;
  Vector previous(mass.size());
  Vector present(mass.size());
  for (std::size_t dof = 0; dof < mass.size(); ++dof) {
    const std::uint64_t bits =
        scramble(bodies.keys[dof / bodies.n_components], dof % bodies.n_components);
    present[dof] = (std::ldexp(static_cast<double>(bits), -63) - 1) / std::sqrt(mass[dof]);
  }
  const auto sum = [&](const auto &term) {
    return bodies.ranks().sum(sum_over_chunks(mass.size(), [&](Span span) {
      double part = 0;
      for (std::size_t i = span.first; i < span.end; ++i)
        part += term(i);
      return std::array{part};
    })[0]);
  };

  Vector diagonal;
  Vector beside;
  double norm = std::sqrt(sum([&](std::size_t i) { return mass[i] * present[i] * present[i]; }));
  // A tiny model runs out of directions.
  while (diagonal.size() < n_iterations && (diagonal.empty() || norm > 1e-8 * diagonal[0])) {
    for_each_chunk(mass.size(), [&, factor = 1 / norm](Span span) {
      for (std::size_t i = span.first; i < span.end; ++i) {
        present[i] *= factor;
        displacement[i] = stiffness * present[i];
        velocity[i] = damping * present[i];
      }
    });
    cells.apply(displacement, velocity, 0, force);
    edges.subtract_stiffness(displacement, force);
    const double alpha = -sum([&](std::size_t i) { return present[i] * force[i]; });
    diagonal.push_back(alpha);
    norm = std::sqrt(sum([&](std::size_t i) {
      previous[i] = -force[i] / mass[i] - alpha * present[i] - norm * previous[i];
      return mass[i] * previous[i] * previous[i];
    }));
    beside.push_back(norm);
    present.swap(previous);
  }
  const auto size = static_cast<Eigen::Index>(diagonal.size());
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(Eigen::VectorXd::Map(diagonal.data(), size),
                                Eigen::VectorXd::Map(beside.data(), size - 1),
                                Eigen::EigenvaluesOnly);
  return solver.eigenvalues().maxCoeff();
}

} // namespace

StableStep::StableStep(const Bodies &bodies, WaveOperator &cells, const EdgeForces &edges,
                       double of_springs) {
  const auto load_at = [&](double step, unsigned n_iterations) {
    return largest_eigenvalue(bodies, cells, edges, step * step / 4, step / 2, n_iterations) +
           step * step / 4 * of_springs;
  };
  without_damping =
      2 /
      std::sqrt(largest_eigenvalue(bodies, cells, edges, 1, 0, n_rough_iterations) + of_springs);
  // If one vibration had all of both, the stiffness would give 1 here and the damping the rest.
  const double of_damping = std::max(load_at(without_damping, n_rough_iterations) - 1, 0.) / 2;
  const double guess = without_damping / (of_damping + std::hypot(of_damping, 1.));
  // The load grows at least with the step, and at most with its square.
  const double load = load_at(guess, n_final_iterations);
  length = std::stod(format(margin * guess / std::max(load, std::sqrt(load)), 3));
}

} // namespace faultnet
