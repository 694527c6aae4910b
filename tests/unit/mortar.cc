#include "base/point_arithmetic.h"
#include "support/rig.h"
#include "support/vectors.h"

#include <numeric>
#include <random>

namespace faultnet::tests {

namespace {

auto kinds_of_mesh() {
  return Catch::Generators::values<Overrides>({{"Mesh/Polynomial degree=1"},
                                               {"Mesh/Cell shape=triangles"},
                                               {"Mesh/Polynomial degree=2"},
                                               {"Mesh/Polynomial degree=4"},
                                               {"Dimension=3"}});
}

/// The largest error in the bodies' stress and the fault's pressure under a uniform load of 1e4 Pa.
double patch_test_error(const Overrides &overrides) {
  const bool is_solid = std::count(overrides.begin(), overrides.end(), "Dimension=3") > 0;
  Rig rig(blocks,
          overrides + Overrides{"Faults/Normal stress=initial equilibrium", "Faults/Sliding=small",
                                is_solid ? "Boundary bottom/Velocity=free; free; 0"
                                         : "Boundary bottom/Velocity=free; 0",
                                is_solid ? "Boundary top/Traction=0; 0; -1e4"
                                         : "Boundary top/Traction=0; -1e4"});
  double error = 0;
  for (const BodyFields &body : rig.bodies())
    for (std::array<double, 6> stress : body.stress) {
      stress[is_solid ? 2 : 1] += 1e4;
      stress[2] += is_solid ? 0 : 0.25e4;
      for (const double component : stress)
        keep_largest(error, std::abs(component));
    }
  for (const double pressure : rig.fault().normal_stress)
    keep_largest(error, std::abs(pressure - 1e4));
  return error;
}

bool has_hanging_nodes(const FaultSide &side) {
  return std::any_of(side.faces.begin(), side.faces.end(), [](const TraceFace &face) {
    return std::any_of(face.terms.begin(), face.terms.end(),
                       [](const TraceFace::Term &term) { return term.hangs; });
  });
}

} // namespace

TEST_CASE("Patch test: a uniform stress crosses randomly non-matching meshes") {
  const Overrides kind = GENERATE(kinds_of_mesh());
  const int seed = GENERATE(0, 1, 2, 3);
  INFO(kind[0]);
  CHECK(patch_test_error(distorted_blocks(0.04 * seed, seed) + kind +
                         Overrides{"Mesh/Global refinements=1"}) < 1e-11 * 1e4);
}

TEST_CASE("Patch test: so it does at any degree, with hanging nodes, and between shapes of cell") {
  const auto [kind, degree] = GENERATE(table<Overrides, int>({{hanging_nodes, 1},
                                                              {hanging_nodes, 2},
                                                              {hanging_nodes, 3},
                                                              {hanging_nodes, 4},
                                                              {tetrahedra("0, 1"), 1},
                                                              {tetrahedra("0, 1"), 2},
                                                              {tetrahedra("0"), 2},
                                                              {tetrahedra("1"), 2},
                                                              {{"Mesh/Cell shape=triangles"}, 2}}));
  INFO(kind.back() << ", degree " << degree);
  CHECK(patch_test_error(distorted_blocks(0.1, degree) + kind + of_degree(degree)) < 1e-11 * 1e4);
}

// The first is what makes the weak values a projection. The second is what gives them their order.
TEST_CASE("With hanging nodes, weak values reproduce the degree and keep the moments below it") {
  const int degree = GENERATE(1, 2, 3);
  const Rig rig(blocks, distorted_blocks(0, 0) + hanging_nodes + of_degree(degree));
  const FaultNetwork &network = rig.faults.network;
  const Fault &fault = network.faults[0];
  const ContactMap &map = *rig.mortar.undeformed;
  REQUIRE(has_hanging_nodes(fault.lower));
  REQUIRE(has_hanging_nodes(fault.upper));
  const auto polynomial = [](const Point &p, int power) {
    return std::pow((0.3 + p[0]) * (p[1] - 0.2), power);
  };
  Vector field(3 * network.points.size());
  Vector force(network.n_rows());
  for (std::size_t node = 0; node < network.points.size(); ++node)
    field[3 * node + 2] = polynomial(network.points[node], degree);
  for (std::size_t node = 0; node < network.n_nodes; ++node)
    force[3 * node + 2] = map.areas[node] * polynomial(network.points[node], degree - 1);

  Vector jump(force.size());
  Vector load(field.size());
  map.add_jump(fault, field, jump);
  map.add_transposed(fault, 1, force, load);
  double jump_error = 0;
  double traction_error = 0;
  for (const double value : jump)
    keep_largest(jump_error, std::abs(value));
  for (std::size_t node = network.n_nodes; node < network.points.size(); ++node)
    keep_largest(traction_error, std::abs(load[3 * node + 2] / network.areas[node] -
                                          polynomial(network.points[node], degree - 1)));
  CHECK(jump_error < 1e-11);
  CHECK(traction_error < 1e-11);
}

TEST_CASE("A map does not depend on the searches before it, however far the sides slide and open") {
  const Overrides kind =
      GENERATE(Overrides{"Mesh/Global refinements=2"}, hanging_nodes + of_degree(2));
  Rig rig(blocks, distorted_blocks(0.05, 1) + kind);
  const FaultNetwork &network = rig.faults.network;
  const std::size_t n = network.n_components;
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(-0.05, 0.1);
  Vector displacement(n * network.n_owned);
  Point shift{};
  for (unsigned step = 0; step < 40; ++step) {
    shift = shift + Point{uniform(random), uniform(random) / (n - 1), uniform(random)};
    for (std::size_t i = n * network.n_nodes; i < displacement.size(); ++i)
      displacement[i] = shift[i % n];
    const ContactMap map = rig.mortar.map(displacement);
    const ContactMap fresh =
        Mortar(rig.faults, rig.mesh, rig.settings.subsection("Geometry")).map(displacement);
    CHECK(map.weights.columns == fresh.weights.columns);
    CHECK(map.weights.values == fresh.weights.values);
    const double overlap = (3 - std::abs(shift[0])) * (n == 3 ? 2 - std::abs(shift[1]) : 1);
    // A parent of hanging nodes cannot have less than no area, which adds a little at the edge.
    CHECK(std::accumulate(map.areas.begin(), map.areas.end(), 0.) ==
          Approx(overlap).epsilon(n == 3 ? 1e-2 : 1e-12));
  }
}

TEST_CASE("Weights are kept while the sides creep, and never lag by more than is tolerated") {
  const Overrides kind = GENERATE(kinds_of_mesh());
  Rig rig(blocks,
          kind + Overrides{"Mesh/Global refinements=2", "Geometry/Layered blocks/Lengths=3, 4"});
  const FaultNetwork &network = rig.faults.network;
  const std::size_t n = network.n_components;
  const double tolerance = 1e-3;
  const double allowed =
      tolerance * *std::min_element(network.spacings.begin(), network.spacings.end());
  Vector displacement(n * network.n_owned);
  ContactMap last = rig.mortar.map(displacement);
  double integrated_at = 0;
  int n_integrations = 0;
  for (int step = 1; step <= 20; ++step) {
    const double slip = 0.21 * step * allowed;
    for (std::size_t node = network.n_nodes; node < network.n_owned; ++node) {
      displacement[n * node] = slip;
      displacement[n * node + n - 1] = 3 * slip;
    }
    ContactMap map = rig.mortar.map(displacement, &last, tolerance);
    if (map.weights.values != last.weights.values) {
      integrated_at = slip;
      ++n_integrations;
    }
    CHECK(slip - integrated_at < allowed);
    // The opening is that of the moment, whatever the weights.
    CHECK(largest_difference(map.gaps, Vector(map.gaps.size(), 3 * slip)) < 1e-12);
    last = std::move(map);
  }
  CHECK(n_integrations == 4);
}

TEST_CASE("A fault's facets cover it once, with hanging nodes too") {
  const auto [kind, degree] = GENERATE(
      table<Overrides, int>({{hanging_nodes, 1}, {hanging_nodes, 3}, {tetrahedra("0"), 2}}));
  const Rig rig(blocks, distorted_blocks(0, 0) + kind + of_degree(degree));
  const auto &[points, facets, handovers] = rig.faults.network.surfaces[0];
  double area = 0;
  for (const VertexList &facet : facets) {
    const double part =
        cross(points[facet[1]] - points[facet[0]], points[facet[2]] - points[facet[0]])[2] / 2;
    CHECK(part > 0);
    area += part;
  }
  CHECK(area == Approx(6).epsilon(1e-12));
}

TEST_CASE(
    "Patch test: sides that are shifted and turned pass on linear fields and uniform pressure") {
  const Overrides kind = GENERATE(kinds_of_mesh());
  Rig rig(blocks, kind + Overrides{"Mesh/Global refinements=2"});
  const FaultNetwork &traces = rig.faults.network;
  const std::size_t n = traces.n_components;
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (unsigned trial = 0; trial < 10; ++trial) {
    const double angle = n == 3 ? uniform(random) : 0;
    const Point shift = {uniform(random), n == 3 ? uniform(random) / 2 : 0, 0};
    std::vector<Point> positions = traces.points;
    Vector displacement(positions.size() * n);
    Vector linear(positions.size() * n);
    for (std::size_t i = 0; i < positions.size(); ++i) {
      Point &p = positions[i];
      if (i >= traces.n_nodes)
        p = {std::cos(angle) * p[0] - std::sin(angle) * p[1] + shift[0],
             std::sin(angle) * p[0] + std::cos(angle) * p[1] + shift[1], p[2]};
      for (unsigned c = 0; c < n; ++c) {
        displacement[i * n + c] = p[c] - traces.points[i][c];
        linear[i * n + c] = dot(p, {1. + c, 0.3, -2}) + c;
      }
    }
    const ContactMap map = rig.mortar.map(displacement);
    Vector jump(traces.n_rows());
    map.add_jump(traces.faults[0], linear, jump);
    Vector pressure(jump.size());
    double jump_error = 0;
    for (std::size_t node = 0; node < traces.n_nodes; ++node) {
      pressure[(node + 1) * n - 1] = map.areas[node];
      const bool counts = map.areas[node] > 1e-3 * traces.areas[node];
      for (unsigned k = 0; k < n && counts; ++k)
        keep_largest(jump_error, std::abs(jump[node * n + k]));
    }
    Vector force(linear.size());
    map.add_transposed(traces.faults[0], 1, pressure, force);
    double force_error = 0;
    unsigned n_inner = 0;
    for (std::size_t i = traces.n_nodes; i < positions.size(); ++i)
      if (const Point &p = positions[i]; std::abs(p[0]) < 1.2 &&
                                         std::abs(p[0] - shift[0]) < (n == 3 ? 9 : 1.2) &&
                                         (n == 2 || std::abs(p[1]) < 0.8)) {
        keep_largest(force_error,
                     std::abs(force[(i + 1) * n - 1] / rig.faults.network.areas[i] - 1));
        ++n_inner;
      }
    INFO(kind[0] << ", trial " << trial);
    CHECK(n_inner > 5);
    CHECK(jump_error < 1e-11);
    CHECK(force_error < 1e-11);
  }
}

} // namespace faultnet::tests
