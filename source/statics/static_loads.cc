#include "statics/static_loads.h"

#include <cmath>
#include <utility>

namespace faultnet {
namespace {

/// Of the solves, and of the share of a load that the known patterns may leave out.
constexpr double accuracy = 1e-10;
constexpr double negligible_share = 1e-7;

void add(double factor, const Vector &term, Vector &sum) {
  for (std::size_t i = 0; i < sum.size(); ++i)
    sum[i] += factor * term[i];
}

} // namespace

StaticLoads::Effect StaticLoads::effect_of(const std::vector<int> &dofs, const Vector &values) {
  Vector load(unknowns.is_inner.size());
  for (std::size_t i = 0; i < dofs.size(); ++i)
    load[dofs[i]] = values[i];
  unknowns.basis.transpose_in_place(load);
  bool is_on_controls = true;
  for (std::size_t dof = 0; dof < load.size(); ++dof)
    is_on_controls = is_on_controls && unknowns.is_inner[dof] * load[dof] == 0;
  Vector moved(load.size());
  if (unknowns.ranks().any(!is_on_controls)) {
    moved = method.solver().solve(load, accuracy);
    add(-1, unknowns.stiffness_times(moved), load);
    moved = unknowns.basis.to_nodal(moved);
  }
  Effect effect;
  for (const StaticUnknowns::Kept &kept : unknowns.kept)
    effect.forces.push_back(load[kept.dof]);
  for (const int dof : boundary.changing_traction_dofs)
    effect.displacement.push_back(moved[dof]);
  return effect;
}

double StaticLoads::norm(const Vector &values) const {
  return std::sqrt(unknowns.ranks().sum(local_dot(values.data(), values.data(), values.size())));
}

Vector StaticLoads::amplitudes_of(const Vector &changes) const {
  Vector amplitudes;
  for (const Pattern &pattern : patterns)
    amplitudes.push_back(local_dot(pattern.shape.data(), changes.data(), changes.size()));
  unknowns.ranks().sum(amplitudes.data(), amplitudes.size());
  return amplitudes;
}

Vector StaticLoads::unknown_part(Vector changes) const {
  const Vector amplitudes = amplitudes_of(changes);
  for (std::size_t k = 0; k < patterns.size(); ++k)
    add(-amplitudes[k], patterns[k].shape, changes);
  return changes;
}

StaticLoads::Effect StaticLoads::effect_at(double time, const Vector &changes) {
  // The changes are differences, with the round-off of the whole tractions.
  if (Vector rest = unknown_part(changes);
      norm(rest) > negligible_share * norm(changes) + 1e-13 * norm(boundary.first_tractions)) {
    rest = unknown_part(rest);
    const double size = norm(rest);
    for (double &entry : rest)
      entry /= size;
    patterns.push_back({rest, effect_of(boundary.changing_traction_dofs, rest)});
    times.push_back(time);
  }
  return known_effect(changes);
}

StaticLoads::Effect StaticLoads::known_effect(const Vector &changes) const {
  Effect sum{Vector(unknowns.kept.size()), Vector(changes.size())};
  const Vector amplitudes = amplitudes_of(changes);
  for (std::size_t k = 0; k < patterns.size(); ++k) {
    add(amplitudes[k], patterns[k].effect.forces, sum.forces);
    add(amplitudes[k], patterns[k].effect.displacement, sum.displacement);
  }
  return sum;
}

void StaticLoads::serialize(Archive archive) {
  if (archive.is_loading() ? !archive.contains("pattern times") : times.empty())
    return;
  archive.keep("pattern times", times);
  if (!archive.is_loading())
    return;
  patterns.clear();
  for (const double time : std::exchange(times, {}))
    effect_at(time, boundary.traction_changes(time));
}

} // namespace faultnet
