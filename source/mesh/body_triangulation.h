#pragma once

#include "mesh/simplex_refinement.h"

#include <deal.II/distributed/tria_base.h>

#include <set>

namespace faultnet {

/// The graded and distributed deal.II mesh of one body.
template <int dim>
class BodyTriangulation {
public:
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  BodyTriangulation(const BodyMesh &coarse, const Grading &grading, const Communicator &ranks);

  const dealii::Triangulation<dim> &get() const { return *triangulation; }

  bool has_name(dealii::types::boundary_id id, const std::string &name) const {
    return names[id].count(name) > 0;
  }

  VertexOrigin origin(Cell cell, unsigned vertex) const;

  static Corners corners(const Cell &cell);
  static Point convert(const dealii::Tensor<1, dim> &point) {
    return {point[0], point[1], dim == 3 ? point[dim - 1] : 0};
  }
  static dealii::Point<dim> convert(const Point &point);

private:
  BoundaryIds number_boundaries(const BodyMesh &mesh);
  void create(const BodyMesh &mesh, dealii::Triangulation<dim> &target);
  void make_forest(const BodyMesh &coarse, const Grading &grading, const Communicator &ranks);
  void make_simplices(const BodyMesh &coarse, const Grading &grading, const Communicator &ranks);

  std::unique_ptr<dealii::parallel::TriangulationBase<dim>> triangulation;
  /// By boundary id. A face may have several names.
  std::vector<std::set<std::string>> names{{}};
  std::map<Point, VertexOrigin> simplex_origins;
};

} // namespace faultnet
