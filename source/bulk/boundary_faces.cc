#include "bulk/boundary_faces.h"

#include "base/point_arithmetic.h"
#include "bulk/discretization.h"
#include "bulk/face_element.h"
#include "mesh/points.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>

#include <numeric>

namespace faultnet {
namespace {

/// The cell's shape function at each support point of a face, whose corners are given as vertices
/// of the cell.
template <int dim>
std::vector<unsigned> shapes_on_face(const dealii::FiniteElement<dim> &scalar_fe,
                                     const FaceElement &element, const VertexList &corners) {
  const std::vector<dealii::Point<dim>> &points = scalar_fe.get_unit_support_points();
  std::vector<unsigned> shapes;
  for (const FaceElement::UnitPoint &on_face : element.unit_points) {
    dealii::Point<dim> in_cell;
    for (unsigned v = 0; v < corners.size(); ++v)
      in_cell += element.corner_values(on_face)[v] * points[corners[v]];
    shapes.push_back(
        std::find_if(points.begin(), points.end(),
                     [&](const auto &point) { return point.distance(in_cell) < 1e-8; }) -
        points.begin());
    AssertIndexRange(shapes.back(), points.size());
  }
  return shapes;
}

/// A face's corners as vertices of its cell, turned so that the normal points out of it, or into
/// it.
template <typename Cell>
VertexList oriented_corners(const Cell &cell, unsigned face, bool points_outward) {
  VertexList corners;
  for (const unsigned on_face : cell->face(face)->vertex_indices())
    for (const unsigned v : cell->vertex_indices())
      if (cell->vertex_index(v) == cell->face(face)->vertex_index(on_face))
        corners.push_back(v);
  const Corners p = corners_of(cell->face(face));
  const Point normal =
      p.size() == 2 ? cross({0, 0, 1}, p[1] - p[0]) : cross(p[1] - p[0], p[2] - p[0]);
  if ((dot(normal, p[0] - centre(corners_of(cell))) > 0) != points_outward)
    std::swap(corners[1], corners[p.size() == 2 ? 0 : 2]);
  return corners;
}

/// A term with its face's data, in a form that can go to other ranks.
struct Record {
  bool starts_face;
  Point inside;
  unsigned body;
  int sheet;
  unsigned n_corners;
  Point support_point;
  BoundaryFace::Term term;
};

template <int dim>
void add_records(const Discretization<dim> &space, const BoundaryNames &names,
                 const std::string &boundary, bool points_outward, std::vector<Record> &records) {
  const FaceElement element(space.mesh.forest ? 1U << (dim - 1) : dim, space.fe.degree);
  std::map<VertexList, std::vector<unsigned>> known_shapes;
  std::vector<typename Discretization<dim>::Dof> dofs;
  for (const auto &[cell, face] : space.faces_with(names.ids_of(boundary))) {
    const VertexList corners = oriented_corners(cell, face, points_outward);
    std::vector<unsigned> &shapes = known_shapes[corners];
    if (shapes.empty())
      shapes = shapes_on_face(space.scalar_fe, element, corners);
    space.get_first_dofs(cell, dofs);
    const Point inside = space.centre_of(cell);
    const int sheet = names.sheet_of(cell->face(face)->boundary_id());
    const std::size_t first = records.size();
    for (unsigned shape = 0; shape < shapes.size(); ++shape) {
      const auto dof = dofs[shapes[shape]];
      const bool hangs = space.node_of(dof) < 0;
      for (const auto &[parent, weight] : hangs ? *space.hanging_nodes.get_constraint_entries(dof)
                                                : std::vector{std::pair(dof, 1.)})
        records.push_back(
            {records.size() == first,
             inside,
             cell->material_id(),
             sheet,
             element.n_corners(),
             space.position_of(dof),
             {shape, hangs, space.node_of(parent), space.position_of(parent), weight}});
    }
  }
}

template <int dim>
void add_shares(const Discretization<dim> &space, const std::vector<unsigned> &ids,
                std::vector<SurfaceShare> &shares) {
  const auto quadrature =
      space.fe.reference_cell().face_reference_cell(0).template get_gauss_type_quadrature<dim - 1>(
          space.fe.degree + 1);
  dealii::FEFaceValues<dim> fe_values(space.mapping, space.scalar_fe, quadrature,
                                      dealii::update_values | dealii::update_quadrature_points |
                                          dealii::update_JxW_values |
                                          dealii::update_normal_vectors);
  std::vector<typename Discretization<dim>::Dof> dofs;
  Rows expansion;
  for (const auto &[cell, face] : space.faces_with(ids)) {
    fe_values.reinit(typename dealii::Triangulation<dim>::cell_iterator(cell), face);
    space.get_first_dofs(cell, dofs);
    expansion.clear();
    for (const auto dof : dofs)
      space.expand(dof, expansion);
    const std::vector<double> &areas = fe_values.get_JxW_values();
    const double depth = cell->measure() / std::accumulate(areas.begin(), areas.end(), 0.);
    const Point middle = centre(corners_of(cell));
    for (const unsigned q : fe_values.quadrature_point_indices()) {
      const Point point = from_deal_ii(fe_values.quadrature_point(q));
      for (const unsigned i : fe_values.dof_indices())
        // The shape functions of the rest of the cell vanish on the face, but for round-off.
        for (int k = expansion.starts[i];
             k < expansion.starts[i + 1] && std::abs(fe_values.shape_value(i, q)) > 1e-12; ++k)
          shares.push_back({{expansion.columns[k], point,
                             expansion.values[k] * fe_values.shape_value(i, q) * fe_values.JxW(q)},
                            from_deal_ii(fe_values.normal_vector(q)),
                            point + 1e-6 * (middle - point),
                            cell->material_id(),
                            depth});
    }
  }
}

} // namespace

std::vector<SurfaceShare> surface_shares(const Bodies &bodies, const std::string &boundary) {
  std::vector<SurfaceShare> shares;
  bodies.for_each_discretization(
      [&](const auto &space) { add_shares(space, bodies.boundaries.ids_of(boundary), shares); });
  shares = bodies.nodes.deliver(shares);
  for (NodalShare &share : shares)
    share.index -= bodies.nodes.first();
  return shares;
}

std::vector<NodalShare> nodal_shares(const Bodies &bodies, const std::string &boundary) {
  const std::vector<SurfaceShare> shares = surface_shares(bodies, boundary);
  return {shares.begin(), shares.end()};
}

std::vector<int> nodes_on(const Bodies &bodies, const std::string &boundary) {
  std::vector<int> nodes;
  for (const NodalShare &share : nodal_shares(bodies, boundary))
    nodes.push_back(share.index);
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

std::vector<BoundaryFace> gather_faces(const Bodies &bodies, const std::string &boundary,
                                       bool points_outward) {
  std::vector<Record> records;
  bodies.for_each_discretization([&](const auto &space) {
    add_records(space, bodies.boundaries, boundary, points_outward, records);
  });
  std::vector<BoundaryFace> faces;
  for (const Record &record : bodies.ranks().gather(records)) {
    if (record.starts_face)
      faces.push_back({record.inside, record.body, record.sheet, record.n_corners, {}, {}});
    if (record.term.shape == faces.back().points.size())
      faces.back().points.push_back(record.support_point);
    faces.back().terms.push_back(record.term);
  }
  std::sort(faces.begin(), faces.end(), [](const BoundaryFace &a, const BoundaryFace &b) {
    return std::tie(a.inside, a.points) < std::tie(b.inside, b.points);
  });
  // deal.II lists the parents of a hanging node by numbers that depend on the ranks.
  for (BoundaryFace &face : faces)
    std::sort(face.terms.begin(), face.terms.end(), [](const auto &a, const auto &b) {
      return std::tie(a.shape, a.position) < std::tie(b.shape, b.position);
    });
  return faces;
}

} // namespace faultnet
