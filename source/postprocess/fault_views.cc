#include "postprocess/fault_views.h"

#include "base/point_arithmetic.h"

namespace faultnet {
namespace {

/// At the edge of contact the jump is extrapolated, and says less than the neighbours' does.
double slip_rate_at(const Model &model, const State &state, unsigned node) {
  if (state.map->areas[node] == 0 || model.mortar.is_supported(*state.map, node))
    return state.slip_rate[node];
  double sum = 0;
  unsigned count = 0;
  for (const unsigned other : model.mortar.neighbours.of(node))
    if (model.mortar.is_supported(*state.map, other)) {
      sum += state.slip_rate[other];
      ++count;
    }
  return count > 0 ? sum / count : 0;
}

} // namespace

std::vector<FaultView> make_fault_views(const Model &model) {
  std::vector<FaultView> views;
  for (const FaultTraces &fault : model.traces.faults) {
    const TraceSide &side = fault.lower;
    FaultView &view = views.emplace_back();
    view.name = fault.name;
    view.left_lateral_is_positive = fault.sense < 0;
    for (unsigned node = side.first_node; node < side.first_node + side.n_nodes; ++node) {
      view.points.push_back(model.traces.points[node]);
      view.shear_moduli.push_back(model.shear_modulus_at(node));
    }
    for (const StateVariable &variable : model.faults.friction[views.size() - 1].variables)
      view.state_names.push_back(variable.name);
    const unsigned size = model.traces.dimension;
    for (std::size_t f = 0; f < side.n_faces(); ++f)
      for (unsigned first = 0; first + size <= side.nodes_per_face; ++first) {
        std::vector<unsigned> &facet =
            view.facets.emplace_back(side.face(f) + first, side.face(f) + first + size);
        for (unsigned &node : facet)
          node -= side.first_node;
        // A quadrilateral's nodes come in rows, so its last three turn the other way round.
        if (size == 3 && first == 1)
          std::swap(facet[0], facet[1]);
      }
  }
  return views;
}

FaultPlace nearest_on_faults(const std::vector<FaultView> &faults, const Point &point) {
  FaultPlace best;
  for (std::size_t f = 0; f < faults.size(); ++f)
    for (const std::vector<unsigned> &facet : faults[f].facets) {
      Corners corners;
      for (const unsigned node : facet)
        corners.push_back(faults[f].points[node]);
      const Point closest = closest_point(corners, point);
      if (!best.weights.empty() && norm(closest - point) >= norm(best.point - point))
        continue;
      best = {f, {}, closest, diameter(corners)};
      for (std::size_t i = 0; i < facet.size(); ++i) {
        Corners opposite = corners;
        opposite[i] = closest;
        best.weights.emplace_back(facet[i], measure(opposite) / measure(corners));
      }
    }
  return best;
}

void describe_state(const Model &model, const State &state, Snapshot &snapshot) {
  const Faults &faults = model.faults;
  const std::shared_ptr<const FaultLoads> loads = faults.loads(state.time);
  snapshot.time = state.time;
  snapshot.time_step = state.time_step;
  snapshot.energy = state.energy;
  snapshot.n_solver_iterations = state.iterations.solver;
  snapshot.n_fixed_point_iterations = state.iterations.fixed_point;
  snapshot.faults.resize(faults.friction.size());
  for (std::size_t f = 0; f < faults.friction.size(); ++f) {
    const FaultFriction &fault = faults.friction[f];
    FaultFields &fields = snapshot.faults[f];
    const auto copy = [](const Vector &all, std::size_t first, std::size_t n, Vector &part) {
      part.assign(all.data() + first, all.data() + first + n);
    };
    copy(state.map->areas, fault.first_node, fault.n_nodes, fields.areas);
    copy(state.normal_stress, fault.first_node, fault.n_nodes, fields.normal_stress);
    copy(state.friction_state, fault.first_state, fault.n_nodes * fault.n_states(), fields.state);
    fields.slip.resize(std::size_t{fault.n_nodes} * faults.n_tangents);
    fields.shear_stress.resize(fields.slip.size());
    fields.slip_rate.resize(fault.n_nodes);
    fields.opening.resize(fault.n_nodes);
    for (std::size_t i = 0; i < fault.n_nodes; ++i) {
      const std::size_t row = (fault.first_node + i) * faults.n_components;
      const double area = fields.areas[i];
      // What the springs at the edge of contact give is neither slip nor opening.
      const bool is_locked = faults.drive[fault.first_node + i] == Faults::Drive::locked &&
                             model.mortar.is_held[row] == 0;
      for (unsigned k = 0; k < faults.n_tangents; ++k) {
        fields.slip[i * faults.n_tangents + k] = is_locked ? 0 : state.jump.displacement[row + k];
        fields.shear_stress[i * faults.n_tangents + k] =
            area > 0 ? state.force[row + k] / area + loads->prestress[row + k] : 0;
      }
      fields.slip_rate[i] = is_locked ? 0 : slip_rate_at(model, state, fault.first_node + i);
      fields.opening[i] =
          faults.options[f].opens ? state.jump.displacement[row + faults.n_tangents] : 0;
      if (area == 0 || fields.normal_stress[i] <= model.least_normal_stress())
        fields.normal_stress[i] = 0;
    }
  }
}

} // namespace faultnet
