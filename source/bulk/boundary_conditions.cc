#include "bulk/boundary_conditions.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "bulk/platen_input.h"
#include "input/no_effect.h"

#include <algorithm>
#include <map>
#include <set>

namespace faultnet {
namespace {

std::vector<char> read_free_while_settling(const Settings &settings, int n_components) {
  std::vector<std::string> axis_names = {"x", "y", "z"};
  axis_names.resize(n_components);
  if (n_components == 1)
    axis_names = {"z"};
  std::vector<char> settles(n_components);
  for (const std::string &axis : settings.list("Free while settling"))
    settles[settings.match("Free while settling", axis, axis_names)] = 1;
  return settles;
}

void check_traction(const Settings &settings, int n_components) {
  if (!settings.is_set("Velocity"))
    return;
  const auto tractions = settings.components("Traction", n_components);
  const auto velocities = settings.components("Velocity", n_components);
  const std::vector<char> settles = read_free_while_settling(settings, n_components);
  const std::vector<char> is_platen = platen_components(settings, n_components);
  for (int c = 0; c < n_components; ++c) {
    if (!tractions[c] || !velocities[c] || is_platen[c] != 0)
      continue;
    const Field &traction = *tractions[c];
    if (settles[c] == 0 &&
        (traction.varies_in_space() || traction.varies_in_time() || traction({}) != 0))
      settings.fail(
          "Traction",
          "It would have no effect on a component that Velocity prescribes. Make that one free.");
    if (traction.varies_in_time())
      report_no_effect(settings, "Traction",
                       "On a component that Velocity prescribes it acts only while settling, so "
                       "its change in time has no effect. Make that component free, or remove t.");
  }
}

BoundaryConditions::AbsorbingEdge read_absorbing_edge(const Settings &settings,
                                                      const std::string &name, int n_components) {
  BoundaryConditions::AbsorbingEdge edge{name, settings, false, settings.is_set("Velocity"), false};
  if (edge.has_velocity) {
    const auto fields = settings.components("Velocity", n_components);
    edge.is_held = std::count(fields.begin(), fields.end(), std::nullopt) == 0;
  }
  if (settings.is_set("Traction"))
    for (const std::optional<Field> &field : settings.components("Traction", n_components))
      edge.has_changing_traction = edge.has_changing_traction || (field && field->varies_in_time());
  return edge;
}

/// The directions in which the components of `Velocity` point.
std::array<Point, 3> read_axes(const Settings &settings, const SplitMesh &mesh,
                               const Bodies &bodies) {
  if (!settings.is_set("Along fault") || bodies.n_components == 1)
    return {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  if (bodies.dimension == 3)
    settings.fail("Along fault",
                  "This key needs Dimension = 2. Give the velocity along x, y and z.");
  std::vector<std::string> names;
  for (const SplitMesh::Fault &fault : mesh.faults)
    names.push_back(fault.name);
  const SplitMesh::Fault &fault =
      mesh.faults[settings.match("Along fault", settings.text("Along fault"), names)];
  const Point &normal = fault.convention.normals[0];
  if (norm(normal) == 0)
    settings.fail("Along fault",
                  "A closed fault has no direction. Give the velocity along x and y.");
  return {(fault.convention.left_lateral_is_positive ? -1. : 1.) * cross(normal, {0, 0, 1}), normal,
          Point{}};
}

} // namespace

void BoundaryConditions::declare_parameters(Declarations &top_level) {
  Declarations boundary = top_level.named_subsections(
      "Boundary", "A boundary that is not listed is free of traction. Where two boundaries "
                  "prescribe the velocity of one node, the later one holds.");
  const std::string form =
      "expressions in x, y, z and t, one per component, separated by semicolons. ";
  boundary.text("Velocity", "In m/s: " + form + "`free` leaves a component free.");
  boundary.text("Traction",
                "In Pa: " + form +
                    "It acts on the components that `Velocity` leaves free, and on platens.");
  boundary.text(
      "Spring stiffness",
      "In Pa/m, one per component, separated by semicolons, with `none` where there is no "
      "spring. The boundary then moves as one rigid platen in that component, and "
      "`Velocity` is that of the spring's load point. With 0, `Traction` alone drives it.");
  boundary.text(
      "Free while settling",
      "The components, out of x, y and z, that are held only after the initial equilibrium.");
  boundary.text("Along fault",
                "The name of a fault. The components of `Velocity` then point the way that "
                "positive slip moves its upper side, and toward that side. In plane strain only.");
  boundary.flag("Absorbing",
                "Whether waves leave through this boundary, in the components that `Velocity` "
                "leaves free. Under `switching` they leave in all.",
                "false");
  boundary.number(
      "Absorbing layer",
      "For explicit steps: how far a perfectly matched layer reaches into the mesh, in m, or 0 for "
      "dashpots alone. If not set, about eight node spacings where there is room.",
      Range::non_negative());
}

BoundaryConditions::BoundaryConditions(const Settings &top_level, const SplitMesh &mesh,
                                       const Bodies &bodies)
    : is_dirichlet(bodies.dofs.n_owned()), is_dirichlet_while_settling(is_dirichlet),
      platens(bodies.ranks()), ranks(bodies.ranks()) {
  const std::vector<std::string> &names = bodies.boundary_names;
  for (const std::string &typed : top_level.names("Boundary")) {
    const Settings settings = top_level.subsection("Boundary " + typed);
    read_boundary(settings, names[settings.match("", typed, names)], mesh, bodies);
  }
  for (const BoundaryGauge &gauge : gauges)
    dirichlet_dofs.insert(dirichlet_dofs.end(), gauge.held_dofs.begin(), gauge.held_dofs.end());
  std::sort(dirichlet_dofs.begin(), dirichlet_dofs.end());
  complete_platens(top_level);
  collect_changing_tractions();
  check_loads_until(top_level.number("End time"));
}

void BoundaryConditions::read_boundary(const Settings &settings, const std::string &name,
                                       const SplitMesh &mesh, const Bodies &bodies) {
  const int n_components = static_cast<int>(bodies.n_components);
  if (settings.flag("Absorbing"))
    absorbing.push_back(read_absorbing_edge(settings, name, n_components));
  const std::vector<NodalShare> shares = nodal_shares(bodies, name);
  add_gauges(name, shares, n_components);
  const std::vector<int> nodes = nodes_on(bodies, name);
  std::vector<std::optional<Field>> speeds(n_components);
  if (settings.is_set("Velocity"))
    speeds = settings.components("Velocity", n_components);
  const std::vector<char> settles = read_free_while_settling(settings, n_components);
  for (int c = 0; c < n_components; ++c)
    if (settles[c] != 0 && !speeds[c])
      report_no_effect(settings, "Free while settling",
                       "This has no effect on a component that Velocity leaves free anyway. Name "
                       "only components that it prescribes.");
  for (Platen &platen : read_platens(settings, name, gauges.back().area, settles, speeds))
    add_platen(std::move(platen), nodes, mesh, bodies);
  if (settings.is_set("Velocity")) {
    const std::array<Point, 3> axes = read_axes(settings, mesh, bodies);
    read_velocity(settings, nodes, axes, speeds, bodies);
    if (settings.is_set("Along fault") && n_components == 2)
      remarks.push_back("The velocity of boundary " + name + " has its components along " +
                        format(axes[0] + Point{}, 2) + " and " + format(axes[1] + Point{}, 2) +
                        ".");
  } else if (settings.is_set("Free while settling"))
    settings.fail("Free while settling",
                  "This boundary has no Velocity, so it is always free. Remove this key.");
  if (!settings.is_set("Traction"))
    return;
  check_traction(settings, n_components);

  const auto fields = settings.components("Traction", n_components);
  for (int c = 0; c < n_components; ++c)
    if (fields[c])
      for (NodalShare &share :
           tractions.emplace_back(Source{*fields[c], shares, gauges.size() - n_components + c})
               .shares)
        share.index = share.index * n_components + c;
}

void BoundaryConditions::add_gauges(const std::string &name, const std::vector<NodalShare> &shares,
                                    unsigned n_components) {
  std::map<int, double> areas;
  double area = 0;
  for (const NodalShare &share : shares) {
    areas[share.index] += share.weight;
    area += share.weight;
  }
  area = ranks.sum(area);
  for (unsigned c = 0; c < n_components; ++c) {
    BoundaryGauge &gauge = gauges.emplace_back(BoundaryGauge{name, c, area});
    for (const auto &[node, part] : areas) {
      gauge.dofs.push_back(static_cast<int>(node * n_components + c));
      gauge.weights.push_back(part / area);
    }
  }
}

void BoundaryConditions::take_over(const std::vector<char> &is_taken) {
  const auto remove_from = [&](auto &list, const auto &dof_of) {
    list.erase(std::remove_if(list.begin(), list.end(),
                              [&](const auto &item) { return is_taken[dof_of(item)] != 0; }),
               list.end());
  };
  const auto itself = [](int dof) { return dof; };
  for (Source &earlier : velocities)
    remove_from(earlier.shares, [](const NodalShare &share) { return share.index; });
  for (BoundaryGauge &earlier : gauges)
    remove_from(earlier.held_dofs, itself);
  for (Platen &earlier : platens.list)
    remove_from(earlier.dofs, itself);
}

// A platen leaves out the nodes that carry friction. As with a prescribed velocity, they would lose
// it.
void BoundaryConditions::add_platen(Platen platen, const std::vector<int> &nodes,
                                    const SplitMesh &mesh, const Bodies &bodies) {
  std::set<int> with_friction;
  for (std::size_t f = 0; f < mesh.faults.size(); ++f)
    for (const int node : nodes_on(bodies, fault_side_name(f, false)))
      with_friction.insert(node);
  std::vector<char> is_taken(is_dirichlet.size());
  for (const int node : nodes)
    if (with_friction.count(node) == 0) {
      const int dof = platen.dofs.emplace_back(node * bodies.n_components + platen.component);
      is_taken[dof] = is_dirichlet[dof] = is_dirichlet_while_settling[dof] = 1;
    }
  take_over(is_taken);
  gauges[gauges.size() - bodies.n_components + platen.component].platen = platens.size();
  platens.list.push_back(std::move(platen));
}

void BoundaryConditions::complete_platens(const Settings &top_level) {
  for (BoundaryGauge &gauge : gauges) {
    if (!gauge.platen)
      continue;
    Platen &platen = platens.list[*gauge.platen];
    platen.n_dofs = ranks.sum(static_cast<double>(platen.dofs.size()));
    if (platen.n_dofs == 0)
      top_level.subsection("Boundary " + platen.boundary)
          .fail("Spring stiffness", "All nodes of this platen are on a fault or belong to a later "
                                    "boundary. Use smaller cells, or list this boundary last.");
    gauge.dofs = platen.dofs;
    gauge.weights.assign(platen.dofs.size(), 1 / platen.n_dofs);
  }
}

void BoundaryConditions::collect_changing_tractions() {
  std::copy_if(tractions.begin(), tractions.end(), std::back_inserter(changing_tractions),
               [](const Source &source) { return source.field.varies_in_time(); });
  std::set<int> changing;
  for (const Source &source : changing_tractions)
    for (const NodalShare &share : source.shares)
      changing.insert(share.index);
  std::vector<int> &dofs = changing_traction_dofs;
  dofs.assign(changing.begin(), changing.end());
  for (Source &source : changing_tractions)
    for (NodalShare &share : source.shares)
      share.index =
          static_cast<int>(std::lower_bound(dofs.begin(), dofs.end(), share.index) - dofs.begin());
  first_tractions.resize(dofs.size());
  first_tractions = traction_changes(0);
}

void BoundaryConditions::read_velocity(const Settings &settings, const std::vector<int> &nodes,
                                       const std::array<Point, 3> &axes,
                                       const std::vector<std::optional<Field>> &fields,
                                       const Bodies &bodies) {
  const int n_components = static_cast<int>(bodies.n_components);
  if (settings.is_set("Along fault") && std::count(fields.begin(), fields.end(), std::nullopt) > 0)
    settings.fail("Along fault", "With this key, no component of the Velocity may be free.");
  const std::vector<char> settles = read_free_while_settling(settings, n_components);
  std::vector<char> is_taken(is_dirichlet.size());
  for (const int node : nodes)
    for (int c = 0; c < n_components; ++c)
      if (const int dof = node * n_components + c; fields[c]) {
        is_taken[dof] = is_dirichlet[dof] = 1;
        is_dirichlet_while_settling[dof] =
            is_dirichlet_while_settling[dof] != 0 || settles[c] == 0 ? 1 : 0;
      }
  take_over(is_taken);

  for (int k = 0; k < n_components; ++k) {
    if (!fields[k])
      continue;
    for (const int node : nodes)
      gauges[gauges.size() - n_components + k].held_dofs.push_back(node * n_components + k);
    Source &source = velocities.emplace_back(Source{*fields[k], {}});
    for (const int node : nodes)
      for (int c = 0; c < n_components; ++c)
        if (axes[k][c] != 0)
          source.shares.push_back({node * n_components + c, bodies.positions[node], axes[k][c]});
  }
}

// A bad value late in the run would otherwise show only after the earlier output is gone.
void BoundaryConditions::check_loads_until(double end_time) const {
  curvature(0, end_time, 256);
  Vector ignored(is_dirichlet.size());
  set_velocities(0, ignored);
  for (unsigned k = 0; k <= 256; ++k)
    platens.load_point_velocities(end_time * k / 256);
  add_tractions(0, ignored);
}

template <typename Visitor>
void BoundaryConditions::Source::for_each_share(double time, const Visitor &visit) const {
  if (shares.empty())
    return;
  const Point *point = &shares[0].point;
  double value = field(*point, time);
  const bool varies = field.varies_in_space();
  for (const NodalShare &share : shares) {
    if (varies && share.point != *point) {
      point = &share.point;
      value = field(*point, time);
    }
    visit(share.index, share.weight * value);
  }
}

void BoundaryConditions::Source::add_to(double time, Vector &target) const {
  for_each_share(time, [&](int index, double value) { target[index] += value; });
}

template <typename Visitor>
void BoundaryConditions::Source::for_each_point(const Visitor &visit) const {
  const std::size_t n =
      field.varies_in_space() ? shares.size() : std::min<std::size_t>(shares.size(), 1);
  for (std::size_t i = 0; i < n && field.varies_in_time(); ++i)
    if (i == 0 || shares[i].point != shares[i - 1].point)
      visit(shares[i].point);
}

void BoundaryConditions::set_velocities(double time, Vector &velocity) const {
  for (const int dof : dirichlet_dofs)
    velocity[dof] = 0;
  ranks.agree_on_errors([&] {
    for (const Source &source : velocities)
      source.add_to(time, velocity);
  });
}

void BoundaryConditions::add_tractions(double time, Vector &force) const {
  ranks.agree_on_errors([&] {
    for (const Source &source : tractions)
      source.add_to(time, force);
  });
}

void BoundaryConditions::set_driving_velocities(double time, Vector &velocity) const {
  set_velocities(time, velocity);
  platens.spread(platens.load_point_velocities(time), velocity);
}

Vector BoundaryConditions::traction_changes(double time) const {
  Vector changes(first_tractions.size());
  ranks.agree_on_errors([&] {
    for (const Source &source : changing_tractions)
      source.add_to(time, changes);
  });
  std::transform(changes.begin(), changes.end(), first_tractions.begin(), changes.begin(),
                 std::minus<>());
  return changes;
}

Vector BoundaryConditions::given_forces(double time) const {
  Vector forces(gauges.size());
  ranks.agree_on_errors([&] {
    for (const Source &source : tractions)
      source.for_each_share(time,
                            [&](int /*dof*/, double force) { forces[source.gauge] += force; });
  });
  return forces;
}

bool BoundaryConditions::has_changing_velocities() const {
  return changes_in_time(velocities) ||
         std::any_of(platens.list.begin(), platens.list.end(), [](const Platen &platen) {
           return platen.velocity && platen.velocity->varies_in_time();
         });
}

bool BoundaryConditions::changes_in_time(const std::vector<Source> &sources) {
  return std::any_of(sources.begin(), sources.end(),
                     [](const Source &source) { return source.field.varies_in_time(); });
}

BoundaryConditions::Curvature BoundaryConditions::curvature(double time, double end,
                                                            unsigned n_intervals) const {
  const double duration = end - time;
  const auto distance_from_chord = [&](const std::vector<Source> &sources) {
    double largest = 0;
    for (const Source &source : sources)
      source.for_each_point([&](const Point &point) {
        const double start = source.field(point, time);
        const double change = source.field(point, end) - start;
        for (unsigned k = 1; k < n_intervals; ++k) {
          const double part = static_cast<double>(k) / n_intervals;
          largest = std::max(largest, std::abs(source.field(point, time + part * duration) - start -
                                               part * change));
        }
      });
    return largest;
  };
  Curvature result;
  ranks.agree_on_errors([&] {
    // A parabola's mean distance from its chord is two thirds of the largest.
    result = {2. / 3 * duration * distance_from_chord(velocities), distance_from_chord(tractions)};
  });
  return {ranks.max(result.displacement), ranks.max(result.traction)};
}

} // namespace faultnet
