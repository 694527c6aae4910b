#include "bulk/space.h"

#include "base/point_arithmetic.h"
#include "mesh/body_triangulation.h"

#include <deal.II/base/partitioner.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace faultnet {
namespace {

using Dof = dealii::types::global_dof_index;

template <int dim>
class DealSpace : public Space {
  using Mesh = BodyTriangulation<dim>;
  using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

public:
  DealSpace(unsigned degree, const BodyMesh &coarse, const Grading &grading,
            const Communicator &ranks)
      : ranks(ranks), is_simplex(coarse.cells[0].size() == dim + 1), mesh(coarse, grading, ranks),
        element(make_element(degree)),
        mapping(element->reference_cell().template get_default_linear_mapping<dim, dim>()),
        handler(mesh.get()) {
    handler.distribute_dofs(*element);
    dealii::DoFTools::extract_locally_relevant_dofs(handler, relevant);
    hanging.reinit(relevant);
    if (!is_simplex)
      dealii::DoFTools::make_hanging_node_constraints(handler, hanging);
    hanging.close();
    place_dofs();
  }

  std::size_t n_vertices() const override { return n_global_vertices; }
  std::size_t n_cells() const override { return mesh.get().n_global_active_cells(); }
  const std::vector<Point> &positions() const override { return own_positions; }

  void number_nodes(int first) override {
    first_node = first;
    const dealii::IndexSet &owned = handler.locally_owned_dofs();
    dealii::LinearAlgebra::distributed::Vector<double> numbers(owned, relevant, ranks.handle());
    for (const Dof dof : owned)
      numbers(dof) = hanging.is_constrained(dof) ? -1 : first++;
    numbers.update_ghost_values();
    for (const Dof dof : relevant)
      nodes.push_back(static_cast<int>(numbers(dof)));
  }

  void for_each_cell(const Visitor &visit) const override {
    visit_cells(
        element->reference_cell().template get_gauss_type_quadrature<dim>(element->degree + 1),
        visit);
  }

  void for_each_face(const std::string &boundary, const Visitor &visit) const override {
    dealii::FEFaceValues<dim> values(
        mapping, *element,
        element->reference_cell()
            .face_reference_cell(0)
            .template get_gauss_type_quadrature<dim - 1>(element->degree + 1),
        flags | dealii::update_normal_vectors);
    ShapeValues shapes;
    visit_faces(boundary, [&](const Cell &cell, unsigned face) {
      values.reinit(cell, face);
      collect(cell, values, shapes_on_face(cell, face), shapes);
      shapes.normals.clear();
      for (const auto &normal : values.get_normal_vectors())
        shapes.normals.push_back(Mesh::convert(normal));
      visit(shapes);
    });
  }

  std::vector<TraceFace> trace_faces(const std::string &boundary) const override {
    std::vector<TraceFace> faces;
    visit_faces(boundary, [&](const Cell &cell, unsigned face) {
      const std::vector<Dof> dofs = dofs_of(cell);
      std::vector<unsigned> shapes = shapes_on_face(cell, face);
      // deal.II lists the two ends of a line before the nodes between them.
      if (dim == 2)
        std::rotate(shapes.begin() + 1, shapes.begin() + 2, shapes.end());
      TraceFace &trace = faces.emplace_back();
      trace.n_nodes = shapes.size();
      trace.inside = centre(Mesh::corners(cell));
      for (unsigned i = 0; i < shapes.size(); ++i) {
        trace.nodes[i] = node_of(dofs[shapes[i]]);
        trace.points[i] = position_of(dofs[shapes[i]]);
      }
    });
    return faces;
  }

  std::vector<Descent> descents() const override {
    std::vector<Descent> result(own_positions.size());
    for (const Cell &cell : own_cells()) {
      const std::vector<Dof> dofs = dofs_of(cell);
      for (unsigned i = 0; i < dofs.size(); ++i) {
        const int own = node_of(dofs[i]) - first_node;
        if (node_of(dofs[i]) >= 0 && own >= 0 && own < static_cast<int>(result.size()) &&
            result[own].level == 0)
          result[own] =
              i < cell->n_vertices() ? vertex_descent(cell, i) : inner_descent(cell, dofs, i);
      }
    }
    return result;
  }

  PlotMesh plot_mesh() const override {
    PlotMesh plot;
    const unsigned degree = element->degree;
    plot.points_per_cell = element->reference_cell().n_vertices();
    std::vector<unsigned> order(element->n_dofs_per_cell());
    std::iota(order.begin(), order.end(), 0);
    if (!is_simplex)
      order = dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(degree);

    std::vector<int> point_of(relevant.n_elements(), -1);
    const auto add_point = [&](Dof dof) {
      int &point = point_of[relevant.index_within_set(dof)];
      if (point < 0) {
        point = static_cast<int>(plot.points.size());
        plot.points.push_back(position_of(dof));
        for_each_master(dof,
                        [&](int node, double weight) { plot.interpolation.add(node, weight); });
        plot.interpolation.end_row();
      }
      plot.cells.push_back(point);
    };
    for (const Cell &cell : own_cells()) {
      const std::vector<Dof> dofs = dofs_of(cell);
      // Only quadrilaterals come in higher degrees.
      for (unsigned part = 0; part < degree * degree; ++part)
        for (unsigned v = 0; v < plot.points_per_cell; ++v)
          add_point(dofs[order[part % degree + v % 2 + (degree + 1) * (part / degree + v / 2)]]);
    }
    return plot;
  }

  void for_each_plot_cell(const Visitor &visit) const override {
    if (is_simplex)
      return visit_cells(dealii::QGaussSimplex<dim>(1), visit);
    const dealii::QGaussLobatto<1> support(element->degree + 1);
    visit_cells(dealii::QIterated<dim>(dealii::QMidpoint<1>(), support.get_points()), visit);
  }

  std::optional<ShapeValues> at(const Point &point) const override {
    for (const Cell &cell : own_cells()) {
      const Box box = bounding_box(Mesh::corners(cell));
      Box both = box;
      both.include(point);
      if (both.diagonal() > (1 + 1e-8) * box.diagonal())
        continue;
      std::vector<dealii::Point<dim>> unit(1);
      const std::vector<dealii::Point<dim>> real = {Mesh::convert(point)};
      mapping.transform_points_real_to_unit_cell(cell, real, unit);
      if (!element->reference_cell().contains_point(unit[0], 1e-8))
        continue;
      dealii::FEValues<dim> values(mapping, *element, dealii::Quadrature<dim>(unit[0]), flags);
      values.reinit(cell);
      ShapeValues shapes;
      collect(cell, values, all_shapes(), shapes);
      return shapes;
    }
    return std::nullopt;
  }

private:
  std::unique_ptr<dealii::FiniteElement<dim>> make_element(unsigned degree) const {
    if (is_simplex)
      return std::make_unique<dealii::FE_SimplexP<dim>>(1);
    return std::make_unique<dealii::FE_Q<dim>>(degree);
  }

  std::vector<Cell> own_cells() const {
    std::vector<Cell> cells;
    for (const Cell &cell : handler.active_cell_iterators())
      if (cell->is_locally_owned())
        cells.push_back(cell);
    return cells;
  }

  std::vector<Dof> dofs_of(const Cell &cell) const {
    std::vector<Dof> dofs(element->n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    return dofs;
  }

  int node_of(Dof dof) const { return nodes[relevant.index_within_set(dof)]; }
  const Point &position_of(Dof dof) const { return dof_positions[relevant.index_within_set(dof)]; }

  template <typename Function>
  void for_each_master(Dof dof, const Function &function) const {
    if (!hanging.is_constrained(dof))
      return function(node_of(dof), 1.);
    for (const auto &[master, weight] : *hanging.get_constraint_entries(dof))
      function(node_of(master), weight);
  }

  void place_dofs() {
    dof_positions.assign(relevant.n_elements(), {1e300, 0, 0});
    std::vector<bool> is_vertex(relevant.n_elements());
    for (const Cell &cell : handler.active_cell_iterators()) {
      if (cell->is_artificial())
        continue;
      const std::vector<Dof> dofs = dofs_of(cell);
      for (unsigned i = 0; i < dofs.size(); ++i) {
        const std::size_t index = relevant.index_within_set(dofs[i]);
        is_vertex[index] = i < cell->n_vertices();
        // Neighbours round differently. Taking the least makes their order irrelevant.
        dof_positions[index] =
            std::min(dof_positions[index],
                     Mesh::convert(is_vertex[index] ? cell->vertex(i)
                                                    : mapping.transform_unit_to_real_cell(
                                                          cell, element->unit_support_point(i))));
      }
    }
    double n_own_vertices = 0;
    for (const Dof dof : handler.locally_owned_dofs()) {
      n_own_vertices += is_vertex[relevant.index_within_set(dof)] ? 1 : 0;
      if (!hanging.is_constrained(dof))
        own_positions.push_back(position_of(dof));
    }
    n_global_vertices = static_cast<std::size_t>(ranks.sum(n_own_vertices));
  }

  std::vector<unsigned> all_shapes() const {
    std::vector<unsigned> shapes(element->n_dofs_per_cell());
    std::iota(shapes.begin(), shapes.end(), 0);
    return shapes;
  }

  std::vector<unsigned> shapes_on_face(const Cell &cell, unsigned face) const {
    std::vector<Dof> face_dofs(element->n_dofs_per_face(face));
    cell->face(face)->get_dof_indices(face_dofs);
    const std::vector<Dof> dofs = dofs_of(cell);
    std::vector<unsigned> shapes;
    shapes.reserve(face_dofs.size());
    for (const Dof dof : face_dofs)
      shapes.push_back(std::find(dofs.begin(), dofs.end(), dof) - dofs.begin());
    return shapes;
  }

  template <typename Function>
  void visit_faces(const std::string &boundary, const Function &function) const {
    for (const Cell &cell : own_cells())
      for (const unsigned face : cell->face_indices())
        if (cell->face(face)->at_boundary() &&
            mesh.has_name(cell->face(face)->boundary_id(), boundary))
          function(cell, face);
  }

  void visit_cells(const dealii::Quadrature<dim> &quadrature, const Visitor &visit) const {
    dealii::FEValues<dim> values(mapping, *element, quadrature, flags);
    const std::vector<unsigned> all = all_shapes();
    ShapeValues shapes;
    for (const Cell &cell : own_cells()) {
      values.reinit(cell);
      collect(cell, values, all, shapes);
      visit(shapes);
    }
  }

  void collect(const Cell &cell, const dealii::FEValuesBase<dim> &values,
               const std::vector<unsigned> &used, ShapeValues &shapes) const {
    const std::vector<Dof> dofs = dofs_of(cell);
    std::vector<std::tuple<unsigned, std::size_t, double>> shares;
    shapes.nodes.clear();
    for (const unsigned i : used)
      for_each_master(dofs[i], [&](int node, double weight) {
        const std::size_t k =
            std::find(shapes.nodes.begin(), shapes.nodes.end(), node) - shapes.nodes.begin();
        if (k == shapes.nodes.size())
          shapes.nodes.push_back(node);
        shares.emplace_back(i, k, weight);
      });

    const std::size_t n = shapes.nodes.size();
    shapes.weights = values.get_JxW_values();
    shapes.points.clear();
    shapes.values.assign(n * values.n_quadrature_points, 0);
    shapes.gradients.assign(n * values.n_quadrature_points, {});
    for (const unsigned q : values.quadrature_point_indices()) {
      shapes.points.push_back(Mesh::convert(values.quadrature_point(q)));
      for (const auto &[i, k, weight] : shares) {
        shapes.values[q * n + k] += weight * values.shape_value(i, q);
        shapes.gradients[q * n + k] =
            shapes.gradients[q * n + k] + weight * Mesh::convert(values.shape_grad(i, q));
      }
    }
  }

  Descent vertex_descent(const Cell &cell, unsigned vertex) const {
    const VertexOrigin origin = mesh.origin(cell, vertex);
    Descent descent{origin.level, {}};
    for (const Point &parent : origin.parents)
      descent.parents.emplace_back(parent, 1. / static_cast<double>(origin.parents.size()));
    return descent;
  }

  /// The nodes of a higher degree count as one level below the finest cells.
  Descent inner_descent(const Cell &cell, const std::vector<Dof> &dofs, unsigned shape) const {
    Descent descent{mesh.get().n_global_levels(), {}};
    for (const unsigned v : cell->vertex_indices()) {
      const double weight =
          element->reference_cell().d_linear_shape_function(element->unit_support_point(shape), v);
      if (weight < 1e-12)
        continue;
      if (!hanging.is_constrained(dofs[v]))
        descent.parents.emplace_back(position_of(dofs[v]), weight);
      else
        for (const auto &[parent, share] : vertex_descent(cell, v).parents)
          descent.parents.emplace_back(parent, weight * share);
    }
    return descent;
  }

  const dealii::UpdateFlags flags = dealii::update_values | dealii::update_gradients |
                                    dealii::update_quadrature_points | dealii::update_JxW_values;
  Communicator ranks;
  bool is_simplex;
  Mesh mesh;
  std::unique_ptr<dealii::FiniteElement<dim>> element;
  const dealii::Mapping<dim> &mapping;
  dealii::DoFHandler<dim> handler;
  dealii::IndexSet relevant;
  dealii::AffineConstraints<double> hanging;
  /// By place in `relevant`. A hanging node has the number -1.
  std::vector<Point> dof_positions;
  std::vector<int> nodes;
  std::vector<Point> own_positions;
  int first_node = 0;
  std::size_t n_global_vertices = 0;
};

} // namespace

std::unique_ptr<Space> Space::create(unsigned dimension, unsigned degree, const BodyMesh &mesh,
                                     const Grading &grading, const Communicator &ranks) {
  if (dimension == 2)
    return std::make_unique<DealSpace<2>>(degree, mesh, grading, ranks);
  return std::make_unique<DealSpace<3>>(degree, mesh, grading, ranks);
}

} // namespace faultnet
