#include "stepping/energy_watch.h"

#include <algorithm>
#include <cmath>

namespace faultnet {

double EnergyWatch::unexplained(const EnergyBudget &budget) const {
  return budget.work + first_kinetic_energy - budget.kinetic - budget.strain - budget.friction -
         budget.damping;
}

double EnergyWatch::lost(const EnergyBudget &budget) const {
  return unexplained(budget) - frictional_gain + borrowed;
}

void EnergyWatch::close(double least_energy, EnergyBudget &budget) {
  const double present = std::max(
      {std::abs(budget.work), std::abs(budget.friction), first_kinetic_energy, least_energy});
  budget.residual = unexplained(budget) / present;
  scale = std::max(scale, present);

  // An integrator with a memory holds some energy there, and returns it within a few steps. So a
  // loss counts as damped only as it lasts.
  constexpr double n_stages_to_last = 8;
  const double loss = lost(budget);
  damped += std::max(loss - damped, 0.) / n_stages_to_last;
  created = std::max(damped - loss, 0.);
  most_created = std::max(most_created, created);
}

// The share shrinks with what is left, so shorter steps are tried before a run is given up.
bool EnergyWatch::objects_to_step_from(const EnergyWatch &before) const {
  const double allowed = allowance * scale;
  return created - before.created > std::max(allowed - before.created, allowed / 100) / 10;
}

void EnergyWatch::serialize(Archive archive, const EnergyBudget &budget) {
  archive.keep("first kinetic energy", first_kinetic_energy);
  // A run from before the watch is watched from here on.
  if (archive.is_loading() && !archive.contains("watch/damped")) {
    damped = std::max(unexplained(budget), 0.);
    frictional_gain = unexplained(budget) - damped;
    most_created = -frictional_gain;
    scale = std::max({std::abs(budget.work), std::abs(budget.friction), first_kinetic_energy});
    return;
  }
  archive = archive.section("watch");
  archive.keep("frictional gain", frictional_gain);
  archive.keep("damped", damped);
  archive.keep("created", created);
  archive.keep("scale", scale);
  archive.keep("most created", most_created);
  if (!archive.is_loading() || archive.contains("borrowed"))
    archive.keep("borrowed", borrowed);
}

} // namespace faultnet
