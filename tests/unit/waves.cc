#include "waves/stable_step.h"

#include "support/rig.h"
#include "support/vectors.h"

#include <hwy/targets.h>
#include <numeric>

namespace faultnet::tests {
namespace {

struct Waves {
  Waves(const Rig &rig, double damping)
      : layers(rig.meshed, rig.boundary, rig.faults, false),
        cells(rig.meshed, layers, {damping, rig.faults.conditions.frictional_sides(), true}) {}

  /// -(K displacement + C velocity)
  Vector force(Vector displacement, Vector velocity) {
    Vector result(cells.make_vector().size(), std::nan(""));
    displacement.resize(result.size());
    velocity.resize(result.size());
    strain = cells.apply(displacement, velocity, 0, result).strain;
    result.resize(cells.mass.size());
    return result;
  }

  AbsorbingLayers layers;
  WaveOperator cells;
  double strain = 0;
};

/// Every kind of cell, degree and batch.
Overrides any_mesh() {
  const Overrides graded = {"Mesh/Cell size at faults=0.3", "Mesh/Grading=8"};
  const Overrides antiplane = {"Deformation=antiplane", "Material/Poisson ratio="};
  const Overrides triangles = {"Mesh/Cell shape=triangles"};
  const Overrides layered = {"Material/Shear modulus=1e7 * (2 + y)"};
  return GENERATE_COPY(graded + of_degree(1), graded + of_degree(4) + layered,
                       graded + antiplane + of_degree(3), graded + triangles + of_degree(2),
                       graded + triangles + antiplane,
                       distorted_blocks(0.1, 1) + of_degree(4) + Overrides{"Dimension=3"},
                       Overrides{"Dimension=3"} + of_degree(3),
                       distorted_blocks(0.1, 2) + hanging_nodes + of_degree(2),
                       distorted_blocks(0.1, 3) + tetrahedra("1") + of_degree(2),
                       distorted_blocks(0.1, 4) + tetrahedra("0, 1"));
}

double dot(const Vector &a, const Vector &b) {
  return local_dot(a.data(), b.data(), a.size());
}

const std::string explicit_steps = "Time integration/Model name=central difference";

} // namespace

TEST_CASE("The cells' forces are those of the assembled stiffness, with every instruction set") {
  const Overrides mesh = any_mesh();
  INFO(mesh[0] << ", " << mesh.back());
  const Rig rig(blocks, mesh + Overrides{explicit_steps, "Material/Viscous time=0.25"});
  const BulkMatrices matrices = BulkMatrices::assemble(rig.meshed, {AssemblyPlan::Forms::of_waves});
  std::mt19937 random(1);
  const Vector displacement = random_vector(rig.meshed.dofs.size(), random);
  const Vector velocity = random_vector(displacement.size(), random);
  Vector expected(displacement.size());
  matrices.stiffness.apply_add(-1, displacement.data(), expected.data());
  const double strain = -dot(displacement, expected) / 2;
  matrices.stiffness.apply_add(-0.25, velocity.data(), expected.data());

  Waves waves(rig, 0);
  Waves damped(rig, 1);
  const Vector filtered = damped.force(displacement, velocity);
  const double allowed = 1e-11 * largest_difference(expected, Vector(expected.size()));
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    CHECK(largest_difference(waves.force(displacement, velocity), expected) < allowed);
    CHECK(waves.strain == Approx(strain).epsilon(1e-11));
    CHECK(largest_difference(damped.force(displacement, velocity), filtered) < allowed);
  }
  hwy::SetSupportedTargetsForTest(0);

  const Vector &mass = waves.cells.mass;
  CHECK(*std::min_element(mass.begin(), mass.end()) > 0);
  CHECK(std::accumulate(mass.begin(), mass.end(), 0.) / rig.meshed.n_components ==
        Approx(1000 * matrices.volume).epsilon(1e-10));
}

TEST_CASE("The damping of short waves is symmetric, takes energy, and lets the bodies drift") {
  const Overrides mesh = any_mesh();
  INFO(mesh[0] << ", " << mesh.back());
  const Rig rig(blocks, mesh + Overrides{explicit_steps});
  Waves waves(rig, 1);
  std::mt19937 random(2);
  const Vector none(rig.meshed.dofs.size());
  const Vector a = random_vector(none.size(), random);
  const Vector b = random_vector(none.size(), random);
  const double power = -dot(a, waves.force(none, a));
  CHECK(power > 0);
  CHECK(dot(a, waves.force(none, b)) == Approx(dot(b, waves.force(none, a))).margin(1e-11 * power));
  CHECK(largest_difference(waves.force(none, Vector(none.size(), 1)), none) < 1e-11 * power);
}

TEST_CASE("The stable step is stable, and one that is an eighth longer is not") {
  const Overrides mesh = any_mesh();
  const std::string viscosity = GENERATE("0", "2e-3");
  INFO(mesh[0] << ", " << mesh.back() << ", " << viscosity);
  const Rig rig(blocks, mesh + Overrides{explicit_steps, "Material/Viscous time=" + viscosity});
  Waves waves(rig, 1);
  const Vector &mass = waves.cells.mass;
  const StableStep stable(rig.meshed, waves.cells,
                          EdgeForces(rig.meshed, rig.boundary, waves.layers, mass), 0);
  const auto growth = [&](double step) {
    std::mt19937 random(3);
    Vector displacement(mass.size());
    Vector velocity = random_vector(mass.size(), random);
    const double first = dot(velocity, velocity);
    for (unsigned k = 0; k < 150; ++k) {
      const Vector force = waves.force(displacement, velocity);
      for (std::size_t i = 0; i < mass.size(); ++i)
        displacement[i] += step * (velocity[i] += step * force[i] / mass[i]);
    }
    return dot(velocity, velocity) / first;
  };
  CHECK(growth(stable.length) < 10);
  CHECK(!(growth(1.125 * stable.length) < 1e3));
}

TEST_CASE("A standing wave across a locked fault with non-matching sides converges") {
  const std::string shape = GENERATE("as given", "triangles");
  const int degree = GENERATE(1, 2);
  // The free block is 3 m by 1.1 m, and shear waves have 100 m/s.
  const double frequency = 100 * M_PI * std::hypot(2 / 3., 1 / 1.1);
  std::vector<double> errors;
  for (const int refinements : {2, 3}) {
    Rig rig(blocks,
            of_degree(degree) +
                Overrides{explicit_steps, "Deformation=antiplane", "Faults/Locked segments=1",
                          "Material/Poisson ratio=", "Mesh/Cell shape=" + shape,
                          "Mesh/Global refinements=" + std::to_string(refinements),
                          "Material/Initial velocity=cos(2 * pi * x / 3) * sin(pi * y / 1.1)",
                          "End time=" + text(1.3 * 2 * M_PI / frequency)});
    rig.run();
    const Vector &displacement = rig.scheme.evolution().bulk().displacement;
    double square = 0;
    for (std::size_t i = 0; i < displacement.size(); ++i) {
      const auto [x, y, z] = rig.meshed.positions[i];
      square += std::pow(frequency * displacement[i] - std::sin(1.3 * 2 * M_PI) *
                                                           std::cos(2 * M_PI * x / 3) *
                                                           std::sin(M_PI * y / 1.1),
                         2);
    }
    errors.push_back(std::sqrt(square / static_cast<double>(displacement.size())));
  }
  INFO(shape << ", " << degree << ": " << errors[0] << ", " << errors[1]);
  CHECK(errors[1] < 0.01);
  CHECK(std::log2(errors[0] / errors[1]) > 1.75);
}

} // namespace faultnet::tests
