#include "postprocess/fault_views.h"

#include "base/point_arithmetic.h"

namespace faultnet {
namespace {

/// Replaces this rank's part of some fields on a fault by the whole, or by nothing on a rank that
/// is not to have it.
void gather_fields(const FaultNetwork &network, const FaultSide &side, bool on_all_ranks,
                   const std::vector<std::pair<Vector *, std::size_t>> &fields_and_widths) {
  if (network.ranks().size() == 1)
    return;
  // A rank's record is its number of runs of consecutive nodes, the first place and the length of
  // each on the fault, and its part of each field.
  Vector records = {0};
  std::size_t n_values = 0;
  for (unsigned node = side.first_node; node < side.first_node + side.n_nodes; ++node) {
    const double place = network.global_nodes[node] - side.first_global_node;
    if (records[0] == 0 || records.end()[-2] + records.back() != place) {
      records.insert(records.end(), {place, 0});
      ++records[0];
    }
    ++records.back();
  }
  for (const auto &[field, width] : fields_and_widths)
    n_values += field->size();
  records.reserve(records.size() + n_values);
  for (const auto &[field, width] : fields_and_widths)
    records.insert(records.end(), field->begin(), field->end());
  records =
      on_all_ranks ? network.ranks().gather(records) : network.ranks().gather_on_root(records);

  for (const auto &[field, width] : fields_and_widths)
    field->resize(records.empty() ? 0 : side.n_global_nodes * width);
  for (const double *value = records.data(); value != records.data() + records.size();) {
    const double *runs = value + 1;
    const double *end = value = runs + 2 * static_cast<std::size_t>(*value);
    for (const auto &[field, width] : fields_and_widths)
      for (const double *run = runs; run != end; run += 2) {
        const std::size_t n = static_cast<std::size_t>(run[1]) * width;
        std::copy_n(value, n, field->data() + static_cast<std::size_t>(run[0]) * width);
        value += n;
      }
  }
}

/// At the edge of contact the jump is extrapolated, and says less than the neighbours' does.
Vector reported_slip_rates(const Faults &faults, const State &state) {
  const FaultNetwork &network = faults.network;
  Vector supported(network.n_owned);
  for (unsigned node = 0; node < network.n_nodes; ++node)
    supported[node] = state.map->is_supported(node) ? state.slip_rate[node] : std::nan("");
  network.update_ghosts(supported, 1);
  Vector rates = state.slip_rate;
  for (unsigned node = 0; node < network.n_nodes; ++node)
    if (state.map->is_at_edge(node)) {
      const double mean = faults.neighbours.mean_around(node, supported);
      rates[node] = std::isnan(mean) ? 0 : mean;
    }
  return rates;
}

void describe_fault(const Faults &faults, const Scales &scales, const State &state,
                    const Vector &slip_rates, std::size_t f, FaultFields &fields) {
  const FaultNetwork &network = faults.network;
  const FaultFriction &fault = faults.conditions.friction[f];
  const unsigned n_tangents = network.n_tangents;
  const auto copy = [](const Vector &all, std::size_t first, std::size_t n, Vector &part) {
    part.assign(all.data() + first, all.data() + first + n);
  };
  copy(state.map->areas, fault.first_node, fault.n_nodes, fields.areas);
  copy(state.normal_stress, fault.first_node, fault.n_nodes, fields.normal_stress);
  copy(state.friction_state, fault.first_state, fault.n_nodes * fault.n_states(), fields.state);
  fields.slip.resize(std::size_t{fault.n_nodes} * n_tangents);
  fields.shear_stress.resize(fields.slip.size());
  fields.slip_rate.resize(fault.n_nodes);
  fields.opening.resize(fault.n_nodes);
  for (std::size_t i = 0, node = fault.first_node; i < fault.n_nodes; ++i, ++node) {
    const std::size_t row = node * network.n_components;
    const double area = fields.areas[i];
    // What the springs at the edge of contact give is neither slip nor opening.
    const bool is_locked =
        faults.conditions.is_locked(node) && faults.frames.is_dirichlet[row] == 0;
    for (unsigned k = 0; k < n_tangents; ++k) {
      fields.slip[i * n_tangents + k] = is_locked ? 0 : state.jump.displacement[row + k];
      fields.shear_stress[i * n_tangents + k] =
          area > 0 ? state.force[row + k] / area + state.loads->prestress[row + k] : 0;
    }
    fields.slip_rate[i] = is_locked ? 0 : slip_rates[node];
    fields.opening[i] =
        faults.conditions.options[f].opens ? state.jump.displacement[network.normal_row(node)] : 0;
    if (area == 0 || fields.normal_stress[i] <= scales.least_normal_stress())
      fields.normal_stress[i] = 0;
    if (network.kinds[node] == NodeKind::tip)
      fields.areas[i] = network.areas[node];
    fields.areas[i] *= network.faults[f].slip_factor();
  }
}

/// Tips and junctions have no rows, and show what their heirs have. But a tip does not move.
void fill_in_from_heirs(const FaultNetwork::Surface &surface, bool is_motion, Vector &field) {
  const std::vector<Handover> &handovers = surface.handovers;
  const std::size_t width = field.size() / surface.points.size();
  for (const Handover &handover : handovers)
    std::fill_n(field.data() + handover.node * width, width, 0.);
  for (const auto &[node, heir, share, kind] : handovers)
    for (std::size_t k = 0; k < width && !(is_motion && kind == NodeKind::tip); ++k)
      field[node * width + k] += share * field[heir * width + k];
}

void describe_processes(const Faults &faults, const State &state, std::size_t f, bool on_all_ranks,
                        std::vector<Vector> &fields) {
  const FaultProcesses &processes = faults.processes;
  const FaultSide &side = faults.network.faults[f].lower;
  fields.assign(processes.field_names(f).size(), {});
  for (std::size_t k = 0; k < fields.size(); ++k) {
    const bool is_pressure = k == processes.pressure_field(f);
    for (auto [node, end] = side.entries(); node < end; ++node)
      fields[k].push_back(is_pressure ? state.loads->pore_pressure[node]
                                      : state.processes->forecast[processes.place_of(node, k)]);
    gather_fields(faults.network, side, on_all_ranks, {{&fields[k], 1}});
    // The flow reaches tips and junctions too.
    if (!(is_pressure && processes.has_flow(f)) && !fields[k].empty())
      fill_in_from_heirs(faults.network.surfaces[f], false, fields[k]);
  }
}

} // namespace

std::vector<FaultView> make_fault_views(const Faults &faults) {
  const FaultNetwork &network = faults.network;
  std::vector<FaultView> views;
  for (std::size_t f = 0; f < network.faults.size(); ++f) {
    const Fault &fault = network.faults[f];
    const auto moduli = faults.rock.shear_moduli.begin() + fault.lower.first_node;
    FaultView &view = views.emplace_back(FaultView{fault.name,
                                                   network.surfaces[f].points,
                                                   network.surfaces[f].facets,
                                                   {moduli, moduli + fault.lower.n_nodes},
                                                   {},
                                                   fault.convention.left_lateral_is_positive});
    gather_fields(network, fault.lower, true, {{&view.shear_moduli, 1}});
    for (const StateVariable &variable : faults.conditions.friction[f].variables)
      view.state_names.push_back(variable.name);
  }
  return views;
}

FaultPlace nearest_on_faults(const std::vector<FaultView> &faults, const Point &point) {
  FaultPlace best;
  for (std::size_t f = 0; f < faults.size(); ++f)
    for (const std::vector<unsigned> &facet : faults[f].facets) {
      const std::vector<Point> &points = faults[f].points;
      // Most facets are plainly too far.
      const double reach = std::max(norm(points[facet[1]] - points[facet[0]]),
                                    norm(points[facet.back()] - points[facet[0]]));
      if (!best.weights.empty() &&
          norm(points[facet[0]] - point) - 2 * reach > norm(best.point - point))
        continue;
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

void describe_state(const Faults &faults, const Scales &scales, const State &state,
                    bool on_all_ranks, Snapshot &snapshot) {
  snapshot.time = state.time;
  snapshot.time_step = state.time_step;
  snapshot.energy = state.energy;
  snapshot.n_solver_iterations = state.iterations.solver;
  snapshot.n_fixed_point_iterations = state.iterations.fixed_point;
  const FaultNetwork &network = faults.network;
  const Vector slip_rates = reported_slip_rates(faults, state);
  snapshot.faults.resize(network.faults.size());
  snapshot.process_fields.resize(network.faults.size());
  for (std::size_t f = 0; f < network.faults.size(); ++f) {
    FaultFields &fields = snapshot.faults[f];
    describe_fault(faults, scales, state, slip_rates, f, fields);
    gather_fields(network, network.faults[f].lower, on_all_ranks,
                  {{&fields.areas, 1},
                   {&fields.slip, network.n_tangents},
                   {&fields.slip_rate, 1},
                   {&fields.shear_stress, network.n_tangents},
                   {&fields.normal_stress, 1},
                   {&fields.opening, 1},
                   {&fields.state, faults.conditions.friction[f].n_states()}});
    describe_processes(faults, state, f, on_all_ranks, snapshot.process_fields[f]);
    if (fields.areas.empty())
      continue;
    for (Vector *field : {&fields.slip, &fields.slip_rate, &fields.opening})
      fill_in_from_heirs(network.surfaces[f], true, *field);
    for (Vector *field : {&fields.shear_stress, &fields.normal_stress, &fields.state})
      fill_in_from_heirs(network.surfaces[f], false, *field);
  }
  if (!on_all_ranks && !network.ranks().is_root())
    snapshot.faults.clear();
}

} // namespace faultnet
