#include "bulk/bulk_matrices.h"

#include "algebra/block_assembler.h"
#include "bulk/cell_rules.h"
#include "bulk/discretization.h"
#include "mesh/points.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>

#include <Eigen/Core>

namespace faultnet {
namespace {

/// The shape functions of a cell's nodes at the quadrature points, one column a point.
template <int dim>
class NodalShapes {
public:
  /// Hanging nodes are resolved here: a parent's shape function takes in its share of theirs.
  void reinit(const Discretization<dim> &space, const typename Discretization<dim>::Cell &cell,
              const dealii::FEValuesBase<dim> &fe_values) {
    space.get_first_dofs(cell, dofs);
    expansion.clear();
    for (const auto dof : dofs)
      space.expand(dof, expansion);
    nodes = expansion.columns;
    std::sort(nodes.begin(), nodes.end());
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    values.setZero(nodes.size(), fe_values.n_quadrature_points);
    gradients.setZero(dim * nodes.size(), fe_values.n_quadrature_points);
    for (const unsigned i : fe_values.dof_indices())
      for (int k = expansion.starts[i]; k < expansion.starts[i + 1]; ++k) {
        const auto node =
            std::lower_bound(nodes.begin(), nodes.end(), expansion.columns[k]) - nodes.begin();
        for (const unsigned q : fe_values.quadrature_point_indices()) {
          values(node, q) += expansion.values[k] * fe_values.shape_value(i, q);
          for (unsigned d = 0; d < dim; ++d)
            gradients(dim * node + d, q) += expansion.values[k] * fe_values.shape_grad(i, q)[d];
        }
      }
  }

  std::vector<int> nodes;
  Eigen::MatrixXd values;
  /// Row dim * i + d has the derivative of node i's function along axis d.
  Eigen::MatrixXd gradients;

private:
  std::vector<typename Discretization<dim>::Dof> dofs;
  Rows expansion;
};

/// The three bilinear forms, summed over this rank's cells. doc/theory.md states them.
struct Forms {
  explicit Forms(const Bodies &bodies)
      : stiffness(bodies.nodes, bodies.n_components, false), damping(stiffness),
        mass(bodies.nodes, bodies.n_components, true) {}

  BlockAssembler stiffness, damping, mass;
  /// Of 1, the density and the inverse shear modulus.
  std::array<double, 3> integrals{};
};

template <int dim>
class Assembly {
public:
  using Cell = typename Discretization<dim>::Cell;

  Assembly(const Bodies &bodies, const Discretization<dim> &space, Forms &forms)
      : bodies(bodies), space(space), forms(forms), n_components(bodies.n_components) {}

  /// The cells that touch the faces with `layer_ids` get the viscosity of the layer.
  void add_cells(const std::vector<unsigned> &layer_ids, bool is_for_waves) {
    const ViscousLayer<dim> layer(space, layer_ids);
    dealii::FEValues<dim> fe_values(space.mapping, space.scalar_fe,
                                    is_for_waves ? wave_quadrature(space.scalar_fe)
                                                 : gauss_quadrature(bodies.degree + 1),
                                    flags);
    for (const Cell &cell : space.owned_cells()) {
      fe_values.reinit(typename dealii::Triangulation<dim>::cell_iterator(cell));
      shapes.reinit(space, cell, fe_values);
      read_material(fe_values, cell, is_for_waves, layer.has(cell));
      add_cell(!is_for_waves);
    }
  }

  /// Finds the integrals alone.
  void measure_cells() {
    dealii::FEValues<dim> fe_values(space.mapping, space.scalar_fe, gauss_quadrature(2),
                                    dealii::update_quadrature_points | dealii::update_JxW_values);
    for (const Cell &cell : space.owned_cells()) {
      fe_values.reinit(typename dealii::Triangulation<dim>::cell_iterator(cell));
      read_material(fe_values, cell, false, false);
    }
  }

  /// Lysmer and Kuhlemeyer's dashpots, which absorb a wave that meets the face head on.
  void add_dashpots(const std::vector<unsigned> &ids) {
    dealii::FEFaceValues<dim> fe_values(
        space.mapping, space.scalar_fe,
        space.fe.reference_cell()
            .face_reference_cell(0)
            .template get_gauss_type_quadrature<dim - 1>(bodies.degree + 1),
        flags | dealii::update_normal_vectors);
    for (const auto &[cell, face] : space.faces_with(ids)) {
      fe_values.reinit(typename dealii::Triangulation<dim>::cell_iterator(cell), face);
      shapes.reinit(space, cell, fe_values);
      blocks.assign(shapes.nodes.size() * shapes.nodes.size() * n_components * n_components, 0);
      for (const unsigned q : fe_values.quadrature_point_indices())
        add_dashpot(q, fe_values,
                    material_inside(bodies.list[cell->material_id()].material,
                                    fe_values.quadrature_point(q), cell->center()));
      forms.damping.add(shapes.nodes, blocks);
    }
  }

private:
  dealii::Quadrature<dim> gauss_quadrature(unsigned n_points) const {
    return space.fe.reference_cell().template get_gauss_type_quadrature<dim>(n_points);
  }

  void read_material(const dealii::FEValues<dim> &fe_values, const Cell &cell,
                     bool has_points_on_faces, bool touches_layer) {
    const Material &material = bodies.list[cell->material_id()].material;
    const std::vector<double> &weights = fe_values.get_JxW_values();
    const double volume = std::accumulate(weights.begin(), weights.end(), 0.);
    const double viscous_length =
        touches_layer ? ViscousLayer<dim>::viscosity * std::pow(volume, 1. / dim) / bodies.degree
                      : 0;
    for (Eigen::VectorXd *coefficient : {&rho, &lambda, &mu, &viscous_time})
      coefficient->resize(weights.size());
    for (const unsigned q : fe_values.quadrature_point_indices()) {
      const dealii::Point<dim> &point = fe_values.quadrature_point(q);
      const Properties at = has_points_on_faces ? material_inside(material, point, cell->center())
                                                : material.at(from_deal_ii(point));
      rho[q] = weights[q] * at.density;
      lambda[q] = weights[q] * at.lambda;
      mu[q] = weights[q] * at.shear_modulus;
      viscous_time[q] = at.viscous_time + viscous_length / at.s_wave_speed();
      forms.integrals[2] += weights[q] / at.shear_modulus;
    }
    forms.integrals[0] += volume;
    forms.integrals[1] += rho.sum();
  }

  void add_cell(bool with_damping) {

    blocks.resize(shapes.nodes.size() * shapes.nodes.size());
    Eigen::MatrixXd::Map(blocks.data(), shapes.values.rows(), shapes.values.rows()).noalias() =
        shapes.values * rho.asDiagonal() * shapes.values.transpose();
    forms.mass.add(shapes.nodes, blocks);
    add_elasticity(forms.stiffness);
    if (with_damping && viscous_time.maxCoeff() > 0) {
      lambda.array() *= viscous_time.array();
      mu.array() *= viscous_time.array();
      add_elasticity(forms.damping);
    }
  }

  /// The integral of lambda div(u) div(v) + 2 mu eps(u) : eps(v), or in antiplane shear of
  /// mu grad(u) . grad(v).
  void add_elasticity(BlockAssembler &form) {
    with_mu.noalias() = shapes.gradients * mu.asDiagonal() * shapes.gradients.transpose();
    if (n_components > 1)
      with_lambda.noalias() = shapes.gradients * lambda.asDiagonal() * shapes.gradients.transpose();
    blocks.resize(shapes.nodes.size() * shapes.nodes.size() * n_components * n_components);
    double *entry = blocks.data();
    for (Eigen::Index i = 0; i < with_mu.rows(); i += dim)
      for (Eigen::Index j = 0; j < with_mu.rows(); j += dim) {
        const double laplacian = with_mu.block<dim, dim>(i, j).trace();
        for (unsigned c = 0; c < n_components; ++c)
          for (unsigned d = 0; d < n_components; ++d)
            *entry++ = (c == d ? laplacian : 0) +
                       (n_components > 1 ? with_lambda(i + c, j + d) + with_mu(i + d, j + c) : 0);
      }
    form.add(shapes.nodes, blocks);
  }

  void add_dashpot(unsigned q, const dealii::FEFaceValues<dim> &fe_values, const Properties &at) {
    const Point normal = n_components == 1 ? Point{} : from_deal_ii(fe_values.normal_vector(q));
    const double along = at.density * at.s_wave_speed();
    const double across = at.density * at.p_wave_speed() - along;
    double *entry = blocks.data();
    for (Eigen::Index i = 0; i < shapes.values.rows(); ++i)
      for (Eigen::Index j = 0; j < shapes.values.rows(); ++j)
        for (unsigned c = 0; c < n_components; ++c)
          for (unsigned d = 0; d < n_components; ++d)
            *entry++ += shapes.values(i, q) * shapes.values(j, q) * fe_values.JxW(q) *
                        (across * normal[c] * normal[d] + (c == d ? along : 0));
  }

  const dealii::UpdateFlags flags = dealii::update_values | dealii::update_gradients |
                                    dealii::update_quadrature_points | dealii::update_JxW_values;
  const Bodies &bodies;
  const Discretization<dim> &space;
  Forms &forms;
  unsigned n_components;
  NodalShapes<dim> shapes;
  /// By quadrature point. All but the last include its weight.
  Eigen::VectorXd rho, lambda, mu, viscous_time;
  /// The integrals of all products of two derivatives.
  Eigen::MatrixXd with_lambda, with_mu;
  std::vector<double> blocks;
};

} // namespace

BulkMatrices BulkMatrices::assemble(const Bodies &bodies, const AssemblyPlan &plan) {
  Forms forms(bodies);
  bodies.ranks().agree_on_errors([&] {
    bodies.for_each_discretization([&](const auto &space) {
      Assembly assembly(bodies, space, forms);
      if (plan.forms == AssemblyPlan::Forms::none)
        return assembly.measure_cells();
      assembly.add_cells(bodies.boundaries.ids_of(plan.viscous_layers),
                         plan.forms == AssemblyPlan::Forms::of_waves);
      assembly.add_dashpots(bodies.boundaries.ids_of(plan.absorbing));
    });
  });
  bodies.ranks().sum(forms.integrals.data(), forms.integrals.size());
  const auto [volume, mass, compliance] = forms.integrals;
  return {forms.stiffness.finish(bodies.dofs),
          forms.mass.finish(bodies.dofs),
          forms.damping.finish(bodies.dofs),
          static_cast<int>(bodies.n_components),
          volume,
          mass / volume,
          volume / compliance};
}

Matrix BulkMatrices::combination(const MatrixFactors &factors) const {
  return Matrix::sum_within_first(
      {{factors.stiffness, stiffness}, {factors.mass, mass}, {factors.damping, damping}});
}

} // namespace faultnet
