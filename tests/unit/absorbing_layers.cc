#include "postprocess/body_sampler.h"

#include "support/rig.h"
#include "support/vectors.h"

namespace faultnet::tests {
namespace {

/// Two welded blocks that make a cube about the origin, in which shear waves have 100 m/s.
Overrides cube(double size, int refinements, bool absorbs, const std::string &layer) {
  Overrides all = {"Time integration/Model name=central difference",
                   "Faults/Locked segments=1",
                   "Faults/Sliding=small",
                   "Geometry/Layered blocks/Length=" + text(size),
                   "Geometry/Layered blocks/Width=" + text(size),
                   "Geometry/Layered blocks/Thicknesses=" + text(size / 2) + "," + text(size / 2),
                   "Mesh/Global refinements=" + std::to_string(refinements)};
  for (const std::string side : {"left", "right", "bottom", "top"})
    all = all + Overrides{"Boundary " + side + "/Absorbing=" + (absorbs ? "true" : "false"),
                          ("Boundary " + side + "/Absorbing layer=").append(layer)};
  return all;
}

/// The velocity at a point after each step.
Vector record(const Overrides &model, const Point &point) {
  Rig rig(blocks, model + Overrides{"Maximum time step=2.5e-4"});
  BodySampler sampler(rig.meshed, [&](const std::vector<int> *dofs) {
    return rig.scheme.evolution().bulk_at(dofs).displacement_and_velocity();
  });
  const std::size_t probe = sampler.add_probe(point).value();
  Vector samples;
  rig.run([&] {
    REQUIRE(rig.state().time_step == Approx(2.5e-4));
    const Point velocity = sampler.motion_at(probe)[1];
    samples.insert(samples.end(), velocity.begin(), velocity.end());
  });
  CHECK(rig.state().watch.share_created() < 1e-3);
  return samples;
}

} // namespace

TEST_CASE("A layer takes oblique waves that dashpots send back") {
  //
  const std::string pulse = "exp(-((x + 0.6)^2 + (y - 0.6)^2) / 0.5^2)";
  const Overrides kind = GENERATE_COPY(
      of_degree(4) + Overrides{"Material/Initial velocity=" + pulse + "; 0.5 * " + pulse},
      of_degree(4) + Overrides{"Material/Initial velocity=" + pulse, "Deformation=antiplane",
                               "Material/Poisson ratio="});
  const bool has_triangles = GENERATE(false, true);
  const Overrides model =
      kind + Overrides{"End time=0.07"} +
      (has_triangles ? of_degree(2) + Overrides{"Mesh/Cell shape=triangles"} : Overrides());
  const int refinements = has_triangles ? 4 : 3;
  const Point point{1.8, 1.8, 0};
  const Vector unbounded = record(cube(16, refinements + 1, false, "") + model, point);
  const auto error_with = [&](const std::string &layer) {
    return largest_difference(record(cube(8, refinements, true, layer) + model, point), unbounded) /
           largest_difference(unbounded, Vector(unbounded.size()));
  };
  const double of_layer = error_with("2");
  const double of_dashpots = error_with("0");
  INFO(kind[0] << ", " << has_triangles << ": " << of_layer << " against " << of_dashpots);
  CHECK(of_layer < 0.005);
  CHECK(of_layer < of_dashpots / 10);
}

TEST_CASE("In three dimensions, layers empty a cube through its edges and corners") {
  const std::string pulse = "x * y * exp(-(x^2 + y^2 + z^2) / 0.8^2)";
  std::vector<double> left;
  for (const std::string layer : {"1.5", "0"}) {
    Rig rig(blocks,
            cube(8, 2, true, layer) + of_degree(3) +
                Overrides{"Dimension=3", "End time=0.09", "Boundary front/Absorbing=true",
                          "Boundary back/Absorbing=true", "Boundary front/Absorbing layer=" + layer,
                          "Boundary back/Absorbing layer=" + layer,
                          "Material/Initial velocity=0; 0; " + pulse});
    const double first = rig.state().energy.kinetic;
    rig.run();
    const Vector &velocity = rig.scheme.evolution().bulk().velocity;
    double inside = 0;
    for (std::size_t dof = 0; dof < velocity.size(); ++dof)
      keep_largest(inside, norm(rig.meshed.positions[dof / 3]) < 2.5 ? std::abs(velocity[dof]) : 0);
    left.push_back(inside);
    CHECK(rig.state().energy.damping > 0.7 * first);
    CHECK(rig.state().watch.share_created() < 1e-3);
  }
  INFO(left[0] << " against " << left[1]);
  CHECK(left[0] < left[1] / 3);
}

TEST_CASE("Layers stay quiet for long, also beside free and held surfaces") {
  const Overrides walls = GENERATE(
      Overrides{"Boundary top/Absorbing=false"},
      Overrides{"Boundary top/Absorbing=false", "Material/Shear modulus=if(y > 2, 1e6, 1e7)",
                "Material/Poisson ratio=if(y > 2, 0.42, 0.25)"},
      Overrides{"Boundary top/Absorbing=false", "Boundary bottom/Absorbing=false"},
      Overrides{"Boundary top/Absorbing=false", "Boundary bottom/Absorbing=false",
                "Boundary bottom/Velocity=0; 0", "Material/Poisson ratio=0.4"});
  // Fifty times as long as a shear wave takes to cross.
  Rig rig(blocks,
          cube(8, 2, true, "2.5") + walls + of_degree(3) +
              Overrides{"End time=4", "Material/Initial velocity=x * exp(-x^2 - (y - 3)^2); "
                                      "x * exp(-x^2 - (y - 3)^2)"});
  const double first = rig.state().energy.kinetic;
  std::array<double, 4> largest{};
  rig.run([&] {
    keep_largest(largest.at(static_cast<std::size_t>(0.999 * rig.state().time)),
                 rig.state().energy.kinetic / first);
  });
  INFO(walls.back() << ": " << largest[1] << ", " << largest[2] << ", " << largest[3]);
  CHECK(largest[3] < largest[1]);
  CHECK(largest[3] < 1e-4);
}

} // namespace faultnet::tests
