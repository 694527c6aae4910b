#include "fault/model.h"

#include "fault/side_materials.h"
#include "mesh/coarse_mesh.h"
#include "mortar/edge_of_contact.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

Vector read_initial_velocity(const Settings &top_level, const Bodies &bodies) {
  Vector velocity(bodies.dofs.n_owned());
  const unsigned n = bodies.n_components;
  bodies.dofs.communicator().agree_on_errors([&] {
    for (std::size_t b = 0; b < bodies.list.size(); ++b) {
      const Settings settings = bodies.settings_of(top_level, b);
      if (!settings.is_set("Initial velocity"))
        continue;
      const auto fields = settings.components("Initial velocity", n);
      const Body &body = bodies.list[b];
      for (int node = body.first_node; node < body.first_node + body.n_nodes; ++node)
        for (unsigned c = 0; c < n; ++c)
          velocity[node * n + c] = fields[c] ? (*fields[c])(bodies.positions[node]) : 0;
    }
  });
  return velocity;
}

Vector held_levels(const BoundaryConditions &boundary) {
  Vector levels(boundary.held.size());
  std::transform(boundary.held.begin(), boundary.held.end(), boundary.held_while_settling.begin(),
                 levels.begin(), std::plus<>());
  return levels;
}

std::vector<std::string> sides_of_frictional_faults(const Traces &traces, const Faults &faults) {
  std::vector<std::string> names;
  for (std::size_t f = 0; f < traces.faults.size(); ++f)
    if (const auto drives = faults.drive.begin() + traces.faults[f].lower.first_node;
        std::count(drives, drives + traces.faults[f].lower.n_nodes, Faults::Drive::friction) > 0)
      names.insert(names.end(), {fault_side_name(f, false), fault_side_name(f, true)});
  return names;
}

} // namespace

void Model::declare_parameters(Declarations &top_level) {
  Gravity::declare_parameters(top_level);
  Bodies::declare_parameters(top_level);
  BoundaryConditions::declare_parameters(top_level);
  Faults::declare_parameters(top_level);
}

Model::Model(const Settings &top_level, const CoarseMesh &mesh,
             std::unique_ptr<const Bodies> meshed_bodies, bool damps_mesh_waves)
    : owned_bodies(std::move(meshed_bodies)), bodies(*owned_bodies),
      boundary(top_level, mesh, bodies), gravity(top_level, bodies.dimension),
      traces(mesh, bodies, top_level.subsection("Geometry")),
      side_materials(sample_side_materials(bodies, traces)),
      mortar(traces, traces.gather(held_levels(boundary)), top_level.subsection("Geometry")),
      faults(top_level, mesh, bodies, traces, gravity),
      matrices(BulkMatrices::assemble(bodies, boundary.absorbing,
                                      damps_mesh_waves ? sides_of_frictional_faults(traces, faults)
                                                       : std::vector<std::string>())),
      weight(gravity.weight(bodies, matrices.mass)),
      initial_velocity(read_initial_velocity(top_level, bodies)) {
  for (unsigned node = 0; node < faults.n_nodes; ++node)
    crossing_time =
        std::min(crossing_time, mortar.spacings[node] / mean_at(node, &Properties::s_wave_speed));
}

Vector Model::load(double time) const {
  Vector force = weight;
  boundary.add_tractions(time, force);
  return force;
}

void Model::add_fault_force(const ContactMap &map, const Vector &force, Vector &bulk) const {
  for (const FaultTraces &fault : traces.faults)
    add_fault_force(fault, map, force, bulk);
}

void Model::add_fault_force(const FaultTraces &fault, const ContactMap &map, const Vector &force,
                            Vector &bulk) const {
  if (fault.lower.entries(traces.n_components).is_clear(force))
    return;
  thread_local Vector trace;
  trace.resize(traces.points.size() * traces.n_components);
  fault.clear(trace, traces.n_components);
  map.add_spread(fault, 1, force, trace);
  traces.scatter_add(fault, -1, trace, bulk);
}

double Model::edge_compliance(const ContactMap &map, unsigned node) const {
  if (mortar.is_supported(map, node))
    return 0;
  const double lack = 1 - map.areas[node] / mortar.supporting_areas[node];
  return magnification(map, node) * lack * lack * mortar.spacings[node] /
         (shear_modulus_at(node) * map.areas[node]);
}

double Model::stress_scale(const Vector &normal_stress) const {
  double force = 0;
  double area = 0;
  for (unsigned node = 0; node < faults.n_nodes; ++node) {
    // The long driven part of a fault in a half-space must not outweigh the rest.
    const double share =
        mortar.full_areas[node] * (faults.drive[node] == Faults::Drive::friction ? 1 : 1e-9);
    force += share * std::abs(normal_stress[node]);
    area += share;
  }
  return 0.01 * std::max(force / area, 1e-7 * mean_shear_modulus());
}

double Model::mean_at(unsigned node,
                      const std::function<double(const Properties &)> &property) const {
  const auto &[lower, upper] = materials_at(node);
  return 2 / (1 / property(lower) + 1 / property(upper));
}

} // namespace faultnet
