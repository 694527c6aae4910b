#pragma once

#include "bulk/discretization.h"
#include "bulk/material.h"
#include "mesh/points.h"

#include <deal.II/base/quadrature_lib.h>

// What the assembled matrices and the matrix-free operator must agree on.

namespace faultnet {

/// The quadrature of explicit steps. On a hypercube its points are the nodes, row by row, which
/// makes the mass diagonal. On a simplex it has the fewest points that the stiffness needs.
template <int dim>
dealii::Quadrature<dim> wave_quadrature(const dealii::FiniteElement<dim> &fe) {
  if (fe.reference_cell().is_hyper_cube())
    return dealii::QGaussLobatto<dim>(fe.degree + 1);
  return dealii::QGaussSimplex<dim>(fe.degree);
}

/// Takes the material just inside the cell, since an expression may jump on its surface.
template <int dim>
Properties material_inside(const Material &material, const dealii::Point<dim> &point,
                           const dealii::Point<dim> &centre) {
  return material.at(from_deal_ii(point + 1e-6 * (centre - point)));
}

/// A rupture front is a kink, and a mesh answers it with waves of the length of its cells. They do
/// not travel, and shake the fault into slipping. The usual cure is a Kelvin-Voigt layer along the
/// fault of one cell.
template <int dim>
class ViscousLayer {
public:
  /// Its viscous time, in the time that a shear wave takes between nodes.
  static constexpr double viscosity = 0.1;

  /// Along the faces with these boundary ids.
  ViscousLayer(const Discretization<dim> &space, const std::vector<unsigned> &ids)
      : is_in_layer(space.mesh.triangulation->n_vertices()) {
    for (const auto &[cell, face] : space.faces_with(ids, true))
      for (const unsigned v : cell->face(face)->vertex_indices())
        is_in_layer[cell->face(face)->vertex_index(v)] = true;
  }

  bool has(const typename Discretization<dim>::Cell &cell) const {
    for (const unsigned v : cell->vertex_indices())
      if (is_in_layer[cell->vertex_index(v)])
        return true;
    return false;
  }

private:
  std::vector<bool> is_in_layer;
};

} // namespace faultnet
