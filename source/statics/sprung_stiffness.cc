#include "statics/sprung_stiffness.h"

namespace faultnet {

SprungStiffness::SprungStiffness(std::unique_ptr<StaticStiffness> of_bodies,
                                 const StaticUnknowns &unknowns)
    : held(std::move(of_bodies)), unknowns(unknowns) {
  diagonal = held->diagonal;
  const int n = static_cast<int>(unknowns.platen_controls.size());
  if (n == 0)
    return;
  between = DenseMatrix(n, n);
  for (int p = 0; p < n; ++p) {
    Vector unit(unknowns.kept.size());
    for (const std::size_t j : unknowns.platen_controls[p])
      unit[j] = 1;
    const Vector &column = columns.emplace_back(held->times(unit.data(), Part::all));
    for (int q = 0; q < n; ++q)
      for (const std::size_t j : unknowns.platen_controls[q])
        between(q, p) += column[j];
    unknowns.ranks().sum(between.column(p), n);
    between(p, p) += unknowns.context.platens.list[p].spring();
  }
  between.factorize();
}

Vector SprungStiffness::motion_under(Vector forces) const {
  if (!forces.empty()) {
    unknowns.ranks().sum(forces.data(), forces.size());
    between.solve(forces.data());
  }
  return forces;
}

void SprungStiffness::release(Vector &forces, Vector *controls) const {
  Vector totals(columns.size());
  for (std::size_t p = 0; p < columns.size(); ++p)
    for (const std::size_t j : unknowns.platen_controls[p])
      totals[p] += forces[j];
  const Vector motion = motion_under(totals);
  for (std::size_t p = 0; p < columns.size(); ++p) {
    for (std::size_t j = 0; j < forces.size(); ++j)
      forces[j] -= motion[p] * columns[p][j];
    for (std::size_t k = 0; controls != nullptr && k < unknowns.platen_controls[p].size(); ++k)
      (*controls)[unknowns.platen_controls[p][k]] += motion[p];
  }
}

Vector SprungStiffness::times(const double *x, Part part) {
  Vector product = held->times(x, part);
  if (part == Part::all || !has_parts()) {
    release(product);
    return product;
  }
  // A part lacks the forces on the platens, but the stiffness is symmetric.
  using Role = StaticUnknowns::Role;
  Vector totals(columns.size());
  for (std::size_t p = 0; p < columns.size(); ++p)
    for (std::size_t j = 0; j < unknowns.slip_rows.size(); ++j)
      totals[p] += unknowns.kept[j].role == Role::frictional ? columns[p][j] * x[j] : 0;
  const Vector motion = motion_under(totals);
  for (std::size_t p = 0; p < columns.size(); ++p)
    for (std::size_t j = 0; j < product.size(); ++j)
      if ((unknowns.kept[j].role == Role::given) == (part == Part::onto_given))
        product[j] -= motion[p] * columns[p][j];
  return product;
}

Vector SprungStiffness::follow(const Vector &x) {
  Vector product = held->follow(x);
  release(product);
  return product;
}

Vector SprungStiffness::with_platens(const double *controls) const {
  Vector places(controls, controls + unknowns.n_controls);
  Vector totals;
  for (const Vector &column : columns)
    totals.push_back(-local_dot(column.data(), controls, places.size()));
  const Vector motion = motion_under(totals);
  for (std::size_t p = 0; p < columns.size(); ++p)
    for (const std::size_t j : unknowns.platen_controls[p])
      places[j] += motion[p];
  return places;
}

std::optional<double> SprungStiffness::traction_error(const double *controls) const {
  return held->traction_error(with_platens(controls).data());
}

} // namespace faultnet
