#include "bulk/bulk.h"

namespace faultnet {
namespace {

Vector read_initial_velocity(const Settings &top_level, const Bodies &bodies) {
  Vector velocity(bodies.dofs.n_owned());
  const unsigned n = bodies.n_components;
  bodies.ranks().agree_on_errors([&] {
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

} // namespace

Bulk::Bulk(const Settings &top_level, const Bodies &bodies, const BoundaryConditions &boundary,
           const Gravity &gravity, const AssemblyPlan &plan)
    : bodies(bodies), boundary(boundary), matrices(BulkMatrices::assemble(bodies, plan)),
      weight(gravity.weight(bodies, matrices.mass)),
      initial_velocity(read_initial_velocity(top_level, bodies)) {}

Vector Bulk::load(double time) const {
  Vector force = weight;
  boundary.add_tractions(time, force);
  return force;
}

} // namespace faultnet
