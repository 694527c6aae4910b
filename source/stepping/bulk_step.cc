#include "stepping/bulk_step.h"

#include "base/profile.h"
#include "base/threads.h"

namespace faultnet {
namespace {

/// Calls visit(dof) for the Dirichlet unknowns of a chunk.
template <typename Visitor>
void for_each_dirichlet(const Bulk &bulk, Span span, const Visitor &visit) {
  const std::vector<int> &dofs = bulk.boundary.dirichlet_dofs;
  for (auto dof = std::lower_bound(dofs.begin(), dofs.end(), span.first);
       dof != dofs.end() && *dof < static_cast<int>(span.end); ++dof)
    visit(*dof);
}

} // namespace

BulkStep::BulkStep(const Bulk &bulk, const Faults &faults)
    : bulk(bulk), network(faults.network), conditions(faults.conditions),
      stiffness_and_mass(bulk.matrices), dirichlet_velocities(bulk.weight.size()),
      contact_forces(dirichlet_velocities) {
  const Vector flags = network.trace_of(
      Vector(bulk.boundary.is_dirichlet.begin(), bulk.boundary.is_dirichlet.end()));
  has_dirichlet_traces = network.ranks().any(std::count(flags.begin(), flags.end(), 1.) > 0);
}

void BulkStep::predict(const State &old, const Stage &stage, double load_time, State &next) {
  const std::size_t n = bulk.weight.size();
  bulk.boundary.set_velocities(load_time, dirichlet_velocities);
  next.load.resize(n);
  next.bulk.resize(n, stage.memory.size());
  for_each_chunk(n, [&](Span span) {
    span.copy(bulk.weight, next.load);
    span.copy(old.bulk.velocity, next.bulk.velocity);
    for_each_dirichlet(bulk, span,
                       [&](int dof) { next.bulk.velocity[dof] = dirichlet_velocities[dof]; });
    next.bulk.follow(old.bulk, stage, span);
  });
  bulk.boundary.add_tractions(load_time, next.load);
  if (const Platens &platens = bulk.boundary.platens; !platens.empty()) {
    next.load_points.resize(platens.size(), stage.memory.size());
    next.load_points.velocity = platens.load_point_velocities(load_time);
    next.load_points.follow(old.load_points, stage, {0, platens.size()});
  }
}

void BulkStep::find_residual(const State &predicted, Vector &residual) const {
  const Timed timed(Activity::products);
  const StiffnessAndMass::Products forces(stiffness_and_mass, predicted.bulk.displacement.data(),
                                          predicted.bulk.acceleration.data());
  const Matrix::Product damping(bulk.matrices.damping, predicted.bulk.velocity.data());

  residual.resize(predicted.load.size());
  for_each_chunk(residual.size(), [&](Span span) {
    double *part = &residual[span.first];
    std::array<double, chunk_size> inertia{};
    forces.write(span, part, inertia.data());
    for (std::size_t i = 0; i < span.size(); ++i)
      part[i] = predicted.load[span.first + i] - part[i] - inertia[i];
    damping.add(span, -1, part);
  });
  bulk.boundary.platens.add_spring_forces(predicted.load_points.displacement,
                                          predicted.bulk.displacement, residual);
}

void BulkStep::correct(const State &old, const Stage &stage, const Vector &increment,
                       State &next) const {
  for_each_chunk(increment.size(), [&](Span span) {
    for (std::size_t i = span.first; i < span.end; ++i)
      next.bulk.velocity[i] += increment[i];
    next.bulk.follow(old.bulk, stage, span);
  });
}

void BulkStep::find_contact_reactions(const State &state) {
  std::fill(contact_forces.begin(), contact_forces.end(), 0.);
  Vector force = state.force;
  if (!state.carried_force.empty()) {
    for (unsigned node = 0; node < network.n_nodes; ++node)
      if (conditions.options_at(node).opens)
        force[network.normal_row(node)] = 0;
    network.add_to_bulk(-1, state.carried_force, contact_forces);
  }
  state.map->add_force(force, contact_forces);
}

void BulkStep::find_forces(const State &old, State &next) {
  const Timed timed(Activity::products);
  const BulkMatrices &matrices = bulk.matrices;
  const Motion &motion = next.bulk;
  if (has_dirichlet_traces)
    find_contact_reactions(next);
  const Platens &platens = bulk.boundary.platens;
  platens.add_spring_forces(next.load_points.displacement, motion.displacement, next.load);
  const auto spring_energy = [&](const State &state) {
    return platens.spring_energy(state.load_points.displacement,
                                 platens.means(state.bulk.displacement));
  };
  // The load points do this work besides the springs' on the bodies.
  const double stored = spring_energy(next) - spring_energy(old);
  const Matrix::Product old_momentum(matrices.mass, old.bulk.velocity.data());
  const StiffnessAndMass::Products force_and_momentum(
      stiffness_and_mass, motion.displacement.data(), motion.velocity.data());
  const Matrix::Product damping(matrices.damping, motion.velocity.data());

  next.elastic_force.resize(next.load.size());
  next.damping_force.resize(next.load.size());
  const bool is_damped = matrices.damping.n_entries() > 0;

  auto sums = sum_over_chunks(next.load.size(), [&](Span span) {
    damping.write(span, &next.damping_force[span.first]);
    std::array<double, chunk_size> part{};
    const auto times_part = [&](const Vector &other) {
      return local_dot(&other[span.first], part.data(), span.size());
    };
    force_and_momentum.write(span, &next.elastic_force[span.first], part.data());
    const double kinetic = times_part(motion.velocity) / 2;
    // A boundary's work against inertia follows from the momentum that it gives. The acceleration
    // would make it depend on the integrator where the velocity jumps.
    double against_inertia = 0;
    for_each_dirichlet(bulk, span, [&](int dof) {
      next.load[dof] = next.damping_force[dof] + next.elastic_force[dof] - contact_forces[dof];
      against_inertia += (old.bulk.velocity[dof] + motion.velocity[dof]) / 2 *
                         (part[dof - span.first] - old_momentum.row(dof));
    });
    for (std::size_t i = span.first; i < span.end; ++i)
      part[i - span.first] = motion.displacement[i] - old.bulk.displacement[i];
    // By the trapezoidal rule.
    const auto work_of = [&](Vector State::*force) {
      return (times_part(old.*force) + times_part(next.*force)) / 2;
    };
    return std::array{kinetic, work_of(&State::elastic_force),
                      is_damped ? work_of(&State::damping_force) : 0,
                      work_of(&State::load) + against_inertia};
  });
  network.ranks().sum(sums.data(), sums.size());
  next.energy = {sums[0], old.energy.strain + sums[1] + stored, old.energy.work + sums[3] + stored,
                 old.energy.friction, old.energy.damping + sums[2]};
}

} // namespace faultnet
