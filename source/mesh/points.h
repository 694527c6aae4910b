#pragma once

#include "mesh/shapes.h"

#include <deal.II/base/point.h>

/// Between deal.II's points and those of the public headers, which always have three coordinates.
namespace faultnet {

template <int dim>
Point from_deal_ii(const dealii::Tensor<1, dim> &point) {
  return {point[0], point[1], dim == 3 ? point[dim - 1] : 0};
}

template <int dim>
dealii::Point<dim> to_deal_ii(const Point &point) {
  dealii::Point<dim> converted;
  for (unsigned d = 0; d < dim; ++d)
    converted[d] = point[d];
  return converted;
}

/// Of a cell or face of a triangulation.
template <typename Iterator>
Corners corners_of(const Iterator &object) {
  Corners points;
  points.reserve(object->n_vertices());
  for (const unsigned v : object->vertex_indices())
    points.push_back(from_deal_ii(object->vertex(v)));
  return points;
}

} // namespace faultnet
