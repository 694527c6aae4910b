#include "bulk/bulk_matrices.h"

#include "algebra/block_assembler.h"
#include "base/point_arithmetic.h"

#include <algorithm>
#include <numeric>

namespace faultnet {
namespace {

/// Adds one quadrature point's part of the elasticity form. The moduli include its weight.
void add_elasticity(const Point *gradients, std::size_t n, unsigned n_components, double lambda,
                    double mu, std::vector<double> &blocks) {
  double *entry = blocks.data();
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < n; ++j) {
      const Point &a = gradients[i];
      const Point &b = gradients[j];
      const double laplacian = mu * dot(a, b);
      if (n_components == 1)
        *entry++ += laplacian;
      else
        for (unsigned c = 0; c < n_components; ++c)
          for (unsigned d = 0; d < n_components; ++d)
            *entry++ += lambda * a[c] * b[d] + mu * a[d] * b[c] + (c == d ? laplacian : 0);
    }
}

/// A rupture front is a kink, and a mesh answers it with waves of the length of its cells. They do
/// not travel, and shake the fault into slipping. The usual cure is a Kelvin-Voigt layer along the
/// fault of one cell. This is its viscous time, in the time that a shear wave takes between
/// nodes.
constexpr double layer_viscosity = 0.1;

/// The viscous time of that layer times the shear wave speed. Zero for a cell outside it.
double viscous_length(const ShapeValues &cell, const Bodies &bodies,
                      const std::vector<int> &damped_nodes) {
  if (std::none_of(cell.nodes.begin(), cell.nodes.end(), [&](int node) {
        return std::binary_search(damped_nodes.begin(), damped_nodes.end(), node);
      }))
    return 0;
  const double volume = std::accumulate(cell.weights.begin(), cell.weights.end(), 0.);
  return layer_viscosity * std::pow(volume, 1. / bodies.dimension) / bodies.degree;
}

/// Integrates the elasticity form times factor(properties). Returns whether the cell has any of it.
template <typename Factor>
bool integrate_elasticity(const ShapeValues &cell, const Material &material, unsigned n_components,
                          const Factor &factor, std::vector<double> &blocks) {
  const std::size_t n = cell.nodes.size();
  blocks.assign(n * n * n_components * n_components, 0);
  bool has_any = false;
  for (std::size_t q = 0; q < cell.points.size(); ++q) {
    const Properties at = material.at(cell.points[q]);
    const double weight = cell.weights[q] * factor(at);
    if (weight > 0)
      add_elasticity(&cell.gradients[q * n], n, n_components, weight * at.lambda,
                     weight * at.shear_modulus, blocks);
    has_any = has_any || weight > 0;
  }
  return has_any;
}

/// Lysmer and Kuhlemeyer's dashpots, which absorb a wave that meets the face head on.
void integrate_dashpots(const ShapeValues &face, const Material &material, unsigned n_components,
                        std::vector<double> &blocks) {
  const std::size_t n = face.nodes.size();
  blocks.assign(n * n * n_components * n_components, 0);
  for (std::size_t q = 0; q < face.points.size(); ++q) {
    const Properties at = material.at(face.points[q]);
    const Point normal = n_components == 1 ? Point{} : face.normals[q];
    const double along = at.density * at.s_wave_speed();
    const double across = at.density * at.p_wave_speed() - along;
    double *entry = blocks.data();
    for (std::size_t pair = 0; pair < n * n; ++pair)
      for (unsigned c = 0; c < n_components; ++c)
        for (unsigned d = 0; d < n_components; ++d)
          *entry++ += face.weights[q] * face.values[q * n + pair / n] *
                      face.values[q * n + pair % n] *
                      (across * normal[c] * normal[d] + (c == d ? along : 0));
  }
}

Matrix assemble_elasticity(const Bodies &bodies, bool is_viscosity,
                           const std::vector<std::string> &absorbing,
                           const std::vector<int> &damped_nodes) {
  BlockAssembler assembler(bodies.nodes, bodies.n_components, false);
  std::vector<double> blocks;
  bodies.nodes.communicator().agree_on_errors([&] {
    for (const Body &body : bodies.list) {
      body.space->for_each_cell([&](const ShapeValues &cell) {
        const double length = viscous_length(cell, bodies, damped_nodes);
        const auto factor = [&](const Properties &at) {
          return is_viscosity ? at.viscous_time + length / at.s_wave_speed() : 1;
        };
        if (integrate_elasticity(cell, body.material, bodies.n_components, factor, blocks))
          assembler.add(cell.nodes, blocks);
      });
      for (const std::string &boundary : absorbing)
        body.space->for_each_face(boundary, [&](const ShapeValues &face) {
          integrate_dashpots(face, body.material, bodies.n_components, blocks);
          assembler.add(face.nodes, blocks);
        });
    }
  });
  return assembler.finish(bodies.dofs);
}

} // namespace

BulkMatrices::BulkMatrices(const Bodies &bodies,
                           const std::vector<std::string> &absorbing_boundaries,
                           const std::vector<int> &damped_nodes)
    : n_components(static_cast<int>(bodies.n_components)),
      stiffness(assemble_elasticity(bodies, false, {}, {})), mass(stiffness),
      damping(assemble_elasticity(bodies, true, absorbing_boundaries, damped_nodes)) {
  BlockAssembler assembler(bodies.nodes, bodies.n_components, true);
  std::vector<double> blocks;
  for (const Body &body : bodies.list)
    body.space->for_each_cell([&](const ShapeValues &cell) {
      const std::size_t n = cell.nodes.size();
      blocks.assign(n * n, 0);
      for (std::size_t q = 0; q < cell.points.size(); ++q) {
        const Properties at = body.material.at(cell.points[q]);
        volume += cell.weights[q];
        total_mass += cell.weights[q] * at.density;
        compliance += cell.weights[q] / at.shear_modulus;
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t j = 0; j < n; ++j)
            blocks[i * n + j] +=
                cell.weights[q] * at.density * cell.values[q * n + i] * cell.values[q * n + j];
      }
      assembler.add(cell.nodes, blocks);
    });
  mass = assembler.finish(bodies.dofs);
  for (double *integral : {&volume, &total_mass, &compliance})
    *integral = bodies.nodes.communicator().sum(*integral);
}

Matrix BulkMatrices::combination(const MatrixFactors &factors) const {
  return Matrix::sum_within_first(
      {{factors.stiffness, stiffness}, {factors.mass, mass}, {factors.damping, damping}});
}

} // namespace faultnet
