#include "bulk/platens.h"

#include <cmath>

namespace faultnet {

Vector Platens::sums(const Vector &nodal) const {
  Vector totals(size());
  for (std::size_t p = 0; p < size(); ++p)
    for (const int dof : list[p].dofs)
      totals[p] += nodal[dof];
  if (!empty())
    ranks.sum(totals.data(), totals.size());
  return totals;
}

Vector Platens::means(const Vector &nodal) const {
  Vector values = sums(nodal);
  for (std::size_t p = 0; p < size(); ++p)
    values[p] /= list[p].n_dofs;
  return values;
}

void Platens::spread(const Vector &values, Vector &nodal) const {
  for (std::size_t p = 0; p < size(); ++p)
    for (const int dof : list[p].dofs)
      nodal[dof] = values[p];
}

Vector Platens::load_point_velocities(double time) const {
  Vector velocities;
  for (const Platen &platen : list)
    velocities.push_back(platen.velocity ? (*platen.velocity)({}, time) : 0);
  return velocities;
}

void Platens::add_spring_forces(const Vector &load_points, const Vector &displacement,
                                Vector &force, bool is_settling) const {
  for (std::size_t p = 0; p < size(); ++p)
    for (const int dof : list[p].dofs)
      force[dof] +=
          list[p].spring(is_settling) / list[p].n_dofs * (load_points[p] - displacement[dof]);
}

double Platens::spring_energy(const Vector &load_points, const Vector &positions) const {
  double energy = 0;
  for (std::size_t p = 0; p < size(); ++p)
    energy += list[p].spring() * std::pow(load_points[p] - positions[p], 2) / 2;
  return energy;
}

std::string Platens::describe() const {
  std::string text;
  for (const Platen &platen : list)
    text += std::to_string(platen.component) + " " + platen.boundary + "\n";
  return text;
}

} // namespace faultnet
