#include "bulk/bulk_matrices.h"

#include "algebra/block_assembler.h"
#include "base/point_arithmetic.h"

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

/// Returns whether the cell has any of it.
bool integrate_elasticity(const ShapeValues &cell, const Material &material, unsigned n_components,
                          bool is_viscosity, std::vector<double> &blocks) {
  const std::size_t n = cell.nodes.size();
  blocks.assign(n * n * n_components * n_components, 0);
  bool has_any = false;
  for (std::size_t q = 0; q < cell.points.size(); ++q) {
    const Properties at = material.at(cell.points[q]);
    const double weight = cell.weights[q] * (is_viscosity ? at.viscous_time : 1);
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
                           const std::vector<std::string> &absorbing) {
  BlockAssembler assembler(bodies.nodes, bodies.n_components, false);
  std::vector<double> blocks;
  bodies.nodes.communicator().agree_on_errors([&] {
    for (const Body &body : bodies.list) {
      body.space->for_each_cell([&](const ShapeValues &cell) {
        if (integrate_elasticity(cell, body.material, bodies.n_components, is_viscosity, blocks))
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
                           const std::vector<std::string> &absorbing_boundaries)
    : n_components(static_cast<int>(bodies.n_components)),
      stiffness(assemble_elasticity(bodies, false, {})), mass(stiffness),
      damping(assemble_elasticity(bodies, true, absorbing_boundaries)) {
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
