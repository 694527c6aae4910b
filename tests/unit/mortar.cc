#include "base/point_arithmetic.h"
#include "support/rig.h"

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

} // namespace

TEST_CASE("Patch test: a uniform stress crosses randomly non-matching meshes") {
  const Overrides kind = GENERATE(kinds_of_mesh());
  const int seed = GENERATE(0, 1, 2, 3);
  const bool is_solid = kind[0] == "Dimension=3";
  const std::string geometry = "Geometry/Distorted blocks/";
  Rig rig(blocks,
          kind +
              Overrides{
                  "Geometry/Model name=distorted blocks", geometry + "Jitter=" + text(0.04 * seed),
                  geometry + "Seed=" + std::to_string(seed), geometry + "Layered blocks/Length=3",
                  geometry + "Layered blocks/Width=2",
                  geometry + "Layered blocks/Thicknesses=0.7, 0.4", "Mesh/Global refinements=1",
                  "Faults/Normal stress=initial equilibrium", "Faults/Sliding=small",
                  is_solid ? "Boundary bottom/Velocity=free; free; 0"
                           : "Boundary bottom/Velocity=free; 0",
                  is_solid ? "Boundary top/Traction=0; 0; -1e4" : "Boundary top/Traction=0; -1e4"});
  INFO(kind[0]);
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
  CHECK(error < 1e-11 * 1e4);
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
      // Higher degrees are exact only on faces that are covered whole.
      const bool counts = rig.bulk.bodies.degree == 1
                              ? map.areas[node] > 1e-3 * rig.faults.network.areas[node]
                              : std::abs(positions[node][0] - shift[0]) < 1.3;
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
