#include "waves/edge_forces.h"

#include "base/threads.h"
#include "waves/cell_batch.h"

#include <cmath>
#include <map>

namespace faultnet {

EdgeForces::EdgeForces(const Bodies &bodies, const BoundaryConditions &boundary,
                       const AbsorbingLayers &layers, const Vector &mass)
    : n(bodies.n_components), shift(layers.shift) {
  add_dashpots(bodies, boundary);
  for (std::size_t node = 0; node < bodies.positions.size(); ++node) {
    if (!layers.boundary_at(bodies.positions[node]))
      continue;
    const auto [xx, yy, zz, xy, xz, yz] = layers.at(bodies.positions[node]);
    const double m = mass[node * n];
    layer_nodes.push_back(
        {static_cast<int>(node * n),
         {m * (xx + yy + zz), m * (xx * yy + xx * zz + yy * zz - xy * xy - xz * xz - yz * yz),
          m * (xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz))}});
  }
  memories.resize(layer_nodes.size() * n);
}

void EdgeForces::add_dashpots(const Bodies &bodies, const BoundaryConditions &boundary) {
  std::map<int, Dashpot> by_node;
  for (const BoundaryConditions::AbsorbingEdge &edge : boundary.absorbing) {
    const std::vector<SurfaceShare> shares = surface_shares(bodies, edge.name);
    bodies.ranks().agree_on_errors([&] {
      for (const SurfaceShare &at : shares) {
        const Properties rock = bodies.list[at.body].material.at(at.inside);
        const double along = at.weight * rock.density * rock.s_wave_speed();
        const double across = n == 1 ? 0 : at.weight * rock.density * rock.p_wave_speed() - along;
        Dashpot &dashpot = by_node[at.index];
        dashpot.first_dof = static_cast<int>(at.index * n);

        for (unsigned i = 0; i < n; ++i)
          for (unsigned j = i; j < n; ++j)
            dashpot.tensor[symmetric_index(3, i, j)] +=
                across * at.normal[i] * at.normal[j] + (i == j ? along : 0);
      }
    });
  }
  // The corners of a quadratic triangle have no share in its area.
  for (const auto &[node, dashpot] : by_node)
    if (dashpot.tensor[0] > 0)
      dashpots.push_back(dashpot);
}

void EdgeForces::add_mass(double step, Vector &mass) const {
  for (unsigned c = 0; c < n; ++c) {
    for (const Dashpot &dashpot : dashpots)
      for (unsigned j = 0; j < n; ++j)
        mass[dashpot.first_dof + c] +=
            step / 2 * std::abs(dashpot.tensor[symmetric_index(3, c, j)]);
    for (const LayerNode &node : layer_nodes)
      mass[node.first_dof + c] += step / 2 * node.factors[0];
  }
}

void EdgeForces::subtract_stiffness(const Vector &displacement, Vector &force) const {
  for (const LayerNode &node : layer_nodes)
    for (unsigned c = 0; c < n; ++c)
      force[node.first_dof + c] -= node.factors[1] * displacement[node.first_dof + c];
}

void EdgeForces::start(const Vector &velocity) {
  for (std::size_t i = 0; i < memories.size(); ++i)
    memories[i] = {velocity[layer_nodes[i / n].first_dof + i % n], 0, 0, 0};
}

double EdgeForces::subtract(const Vector &velocity, double step, Vector &force) {
  const double gain = step / (1 + shift * step / 2);
  const double kept = 1 - shift * gain;
  double power = sum_over_chunks(layer_nodes.size(), [&](Span span) {
    double sum = 0;
    for (std::size_t i = span.first; i < span.end; ++i)
      for (unsigned c = 0; c < n; ++c) {
        const auto &[first_dof, factors] = layer_nodes[i];
        const double v = velocity[first_dof + c];
        const Memory &old = memories[i * n + c];
        const double first = old[0] + shift * gain * (v - old[0]);
        const double second = kept * old[1] + gain * (v - old[0]) / (1 + shift * step / 2);
        const double third = kept * old[2] + gain * (old[1] + second) / 2;
        const double resistance =
            factors[0] * (v - first) + factors[1] * second + factors[2] * third;
        memories[i * n + c] = {first, second, third, resistance};
        force[first_dof + c] -= resistance;
        sum += v * resistance;
      }
    return std::array{sum};
  })[0];
  for (Dashpot &dashpot : dashpots)
    for (unsigned i = 0; i < n; ++i) {
      dashpot.force[i] = 0;
      for (unsigned j = 0; j < n; ++j)
        dashpot.force[i] +=
            dashpot.tensor[symmetric_index(3, i, j)] * velocity[dashpot.first_dof + j];
      force[dashpot.first_dof + i] -= dashpot.force[i];
      power += dashpot.force[i] * velocity[dashpot.first_dof + i];
    }
  return power;
}

double EdgeForces::power(const Vector &velocity) const {
  double power = sum_over_chunks(layer_nodes.size(), [&](Span span) {
    double sum = 0;
    for (std::size_t i = span.first; i < span.end; ++i)
      for (unsigned c = 0; c < n; ++c)
        sum += velocity[layer_nodes[i].first_dof + c] * memories[i * n + c].back();
    return std::array{sum};
  })[0];
  for (const Dashpot &dashpot : dashpots)
    for (unsigned c = 0; c < n; ++c)
      power += dashpot.force[c] * velocity[dashpot.first_dof + c];
  return power;
}

void EdgeForces::serialize(Archive nodal, std::size_t n_dofs) {
  for (std::size_t k = 0; k + 1 < Memory().size(); ++k) {
    const auto dof = [&](std::size_t i) { return layer_nodes[i / n].first_dof + i % n; };
    // All ranks have layers if the shift is set, although one may have no node in them.
    Vector values(shift > 0 ? n_dofs : 0);
    for (std::size_t i = 0; i < memories.size(); ++i)
      values[dof(i)] = memories[i][k];
    nodal.keep("memory " + std::to_string(k), values);
    for (std::size_t i = 0; i < memories.size(); ++i)
      memories[i][k] = values.empty() ? 0 : values[dof(i)];
  }
}

} // namespace faultnet
