#include "bulk/boundary_conditions.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "input/no_effect.h"

#include <algorithm>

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
  for (int c = 0; c < n_components; ++c) {
    if (!tractions[c] || !velocities[c])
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
                "In Pa: " + form + "It acts on the components that `Velocity` leaves free.");
  boundary.text(
      "Free while settling",
      "The components, out of x, y and z, that are held only after the initial equilibrium.");
  boundary.text("Along fault",
                "The name of a fault. The components of `Velocity` then point the way that "
                "positive slip moves its upper side, and toward that side. In plane strain only.");
  boundary.flag("Absorbing",
                "Whether waves leave through this boundary, in the components that `Velocity` "
                "leaves free.",
                "false");
}

BoundaryConditions::BoundaryConditions(const Settings &top_level, const SplitMesh &mesh,
                                       const Bodies &bodies)
    : is_dirichlet(bodies.dofs.n_owned()), is_dirichlet_while_settling(is_dirichlet),
      ranks(bodies.dofs.communicator()) {
  const std::vector<std::string> &names = bodies.boundary_names;
  for (const std::string &typed : top_level.names("Boundary")) {
    const Settings settings = top_level.subsection("Boundary " + typed);
    read_boundary(settings, names[settings.match("", typed, names)], mesh, bodies);
  }
  for (int dof = 0; dof < bodies.dofs.n_owned(); ++dof)
    if (is_dirichlet[dof] != 0)
      dirichlet_dofs.push_back(dof);
  check_loads_until(top_level.number("End time"));
}

void BoundaryConditions::read_boundary(const Settings &settings, const std::string &name,
                                       const SplitMesh &mesh, const Bodies &bodies) {
  const int n_components = static_cast<int>(bodies.n_components);
  if (settings.flag("Absorbing"))
    absorbing.push_back(name);
  if (settings.is_set("Velocity")) {
    const std::array<Point, 3> axes = read_axes(settings, mesh, bodies);
    read_velocity(settings, nodes_on(bodies, name), axes, bodies);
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

  const std::vector<NodalShare> shares = nodal_shares(bodies, name);
  const auto fields = settings.components("Traction", n_components);
  for (int c = 0; c < n_components; ++c)
    if (fields[c])
      for (NodalShare &share : tractions.emplace_back(Source{*fields[c], shares}).shares)
        share.index = share.index * n_components + c;
}

void BoundaryConditions::read_velocity(const Settings &settings, const std::vector<int> &nodes,
                                       const std::array<Point, 3> &axes, const Bodies &bodies) {
  const int n_components = static_cast<int>(bodies.n_components);
  const auto fields = settings.components("Velocity", n_components);
  if (settings.is_set("Along fault") && std::count(fields.begin(), fields.end(), std::nullopt) > 0)
    settings.fail("Along fault", "With this key, no component of the Velocity may be free.");
  if (settings.flag("Absorbing") && std::count(fields.begin(), fields.end(), std::nullopt) == 0)
    settings.fail("Absorbing",
                  "A boundary whose Velocity is prescribed in every component reflects all waves. "
                  "Remove one of the two keys, make a component free, or load it by a Traction.");
  const std::vector<char> settles = read_free_while_settling(settings, n_components);
  for (int c = 0; c < n_components; ++c)
    if (settles[c] != 0 && !fields[c])
      report_no_effect(settings, "Free while settling",
                       "This has no effect on a component that Velocity leaves free anyway. Name "
                       "only components that it prescribes.");

  std::vector<char> is_taken(is_dirichlet.size());
  for (const int node : nodes)
    for (int c = 0; c < n_components; ++c)
      if (const int dof = node * n_components + c; fields[c]) {
        is_taken[dof] = is_dirichlet[dof] = 1;
        is_dirichlet_while_settling[dof] =
            is_dirichlet_while_settling[dof] != 0 || settles[c] == 0 ? 1 : 0;
      }
  for (Source &earlier : velocities)
    earlier.shares.erase(
        std::remove_if(earlier.shares.begin(), earlier.shares.end(),
                       [&](const NodalShare &share) { return is_taken[share.index]; }),
        earlier.shares.end());

  for (int k = 0; k < n_components; ++k) {
    if (!fields[k])
      continue;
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
  add_tractions(0, ignored);
}

void BoundaryConditions::Source::add_to(double time, Vector &target) const {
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
    target[share.index] += share.weight * value;
  }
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

bool BoundaryConditions::changes_in_time(const std::vector<Source> &sources) {
  return std::any_of(sources.begin(), sources.end(),
                     [](const Source &source) { return source.field.varies_in_time(); });
}

BoundaryConditions::Curvature BoundaryConditions::curvature(double time, double duration,
                                                            unsigned n_intervals) const {
  const auto distance_from_chord = [&](const std::vector<Source> &sources) {
    double largest = 0;
    for (const Source &source : sources)
      source.for_each_point([&](const Point &point) {
        const double start = source.field(point, time);
        const double change = source.field(point, time + duration) - start;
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
