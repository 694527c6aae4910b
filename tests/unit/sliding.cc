#include "support/rig.h"

namespace faultnet::tests {
namespace {

const double steady_friction = 0.3 + 0.01 * std::log(10);

/// A weighted block that is dragged at 0.1 m/s, ten times the reference velocity.
const Overrides dragged = {"Gravity=9.81", "Material/Shear modulus=1e8",
                           "Material/Viscous time=2e-3", "Faults/Normal stress=coupled"};

} // namespace

TEST_CASE("A block slides over ten cells at the steady friction, closed and without jolts") {
  const std::string lengths = GENERATE("6, 2", "2, 6");
  const std::string solver = GENERATE("condensed", "tnnmg");
  const std::string integrator = GENERATE("automatic", "newmark");
  Rig rig(blocks,
          dragged + Overrides{"Time integration/Model name=" + integrator,
                              "Geometry/Layered blocks/Lengths=" + lengths,
                              "Geometry/Layered blocks/Offsets=0, -0.61",
                              "Mesh/Global refinements=3", "End time=14", "Maximum time step=0.05",
                              "Boundary bottom/Velocity=0; 0",
                              "Boundary top/Velocity=0.1 * min(t, 1); 0",
                              "Boundary top/Free while settling=y", "Solver/Model name=" + solver});
  const double cell = rig.faults.network.spacings[0];
  double friction_error = 0;
  double jolt = 0;
  double gap = 0;
  double last_rate = 0.1;
  rig.run([&] {
    if (rig.state().time < 2)
      return;
    const ContactMap &map = *rig.state().map;
    keep_largest(friction_error, std::abs(rig.mean(&FaultFields::shear_stress) /
                                              rig.mean(&FaultFields::normal_stress) -
                                          steady_friction));
    keep_largest(jolt, std::abs(rig.mean(&FaultFields::slip_rate) -
                                std::exchange(last_rate, rig.mean(&FaultFields::slip_rate))));
    for (std::size_t node = 0; node < map.areas.size(); ++node)
      keep_largest(gap, map.areas[node] > 0.25 * rig.faults.network.areas[node]
                            ? std::abs(map.gaps[node])
                            : 0);
  });
  INFO(lengths << ", " << solver << ", " << integrator);
  const FaultFields fields = rig.fault();
  CHECK(*std::max_element(fields.slip.begin(), fields.slip.end()) > 10 * cell);
  CHECK(friction_error < 1e-4);
  CHECK(jolt < 0.005 * 0.1);
  CHECK(gap < 0.01 * cell);
  CHECK(std::abs(rig.state().energy.residual) < 1e-3);
}

TEST_CASE("So it does at higher degrees and over hanging nodes, from any first overlap") {
  const auto [kind, degree] = GENERATE(table<Overrides, int>({{{"Dimension=2"}, 2},
                                                              {{"Dimension=2"}, 4},
                                                              {{"Mesh/Cell shape=triangles"}, 2},
                                                              {hanging_nodes, 1},
                                                              {hanging_nodes, 2},
                                                              {tetrahedra("0, 1"), 2}}));
  const double offset = GENERATE(-0.03, -0.4);
  const std::string sideways = kind.size() > 1 ? "; 0" : "";
  Rig rig(blocks,
          distorted_blocks(0, 0) + dragged + kind + of_degree(degree) +
              Overrides{
                  "Geometry/Distorted blocks/Layered blocks/Offsets=0, " + text(offset),
                  "End time=8", "Maximum time step=0.1", "Boundary bottom/Velocity=0; 0" + sideways,
                  "Boundary top/Velocity=0.1 * min(t, 1); 0" + sideways,
                  "Boundary top/Free while settling=" + std::string(sideways.empty() ? "y" : "z")});
  double friction_error = 0;
  double rate_error = 0;
  rig.run([&] {
    if (rig.state().time < 2)
      return;
    keep_largest(friction_error, std::abs(rig.mean(&FaultFields::shear_stress) /
                                              rig.mean(&FaultFields::normal_stress) -
                                          steady_friction));
    keep_largest(rate_error, std::abs(rig.mean(&FaultFields::slip_rate) - 0.1));
  });
  INFO(kind.size() << " settings, degree " << degree << ", offset " << offset);
  CHECK(friction_error < 1e-4);
  CHECK(rate_error < 0.005 * 0.1);
  CHECK(std::abs(rig.state().energy.residual) < 1e-3);
}

TEST_CASE("What slides out of contact is free of traction and keeps its state") {
  Rig rig(blocks, dragged + Overrides{"Mesh/Global refinements=2", "End time=8",
                                      "Boundary bottom/Velocity=0; 0",
                                      "Boundary top/Velocity=0.1 * min(t, 1); free"});
  std::optional<double> state_on_leaving;
  rig.run([&] {
    if (rig.state().map->areas[0] == 0 && !state_on_leaving)
      state_on_leaving = rig.state().friction_state[0];
  });
  CHECK(state_on_leaving == rig.state().friction_state[0]);
  CHECK(rig.state().force[0] == 0);
  CHECK(rig.state().force[1] == 0);
  CHECK(rig.state().slip_rate[0] == 0);
}

TEST_CASE("Sliding at 30 degrees to the mesh meets the same friction as along it") {
  const double angle = GENERATE(0., M_PI / 6);
  const std::string solver = GENERATE("condensed", "tnnmg");
  Rig rig(blocks,
          dragged +
              Overrides{"Dimension=3", "Mesh/Global refinements=1", "End time=4",
                        "Boundary bottom/Velocity=0; 0; 0", "Solver/Model name=" + solver,
                        "Boundary top/Velocity=" + text(0.1 * std::cos(angle)) + " * min(t, 1); " +
                            text(0.1 * std::sin(angle)) + " * min(t, 1); 0",
                        "Boundary top/Free while settling=z"});
  rig.run();
  const double pressure = rig.mean(&FaultFields::normal_stress);
  CHECK(rig.mean(&FaultFields::shear_stress, 0) / pressure ==
        Approx(steady_friction * std::cos(angle)).margin(1e-4));
  CHECK(rig.mean(&FaultFields::shear_stress, 1) / pressure ==
        Approx(steady_friction * std::sin(angle)).margin(1e-4));
}

TEST_CASE("A slab held in plane strain has the first event of two dimensions") {
  const Overrides mesh = {"End time=20.5", "Mesh/Cell size at faults=", "Mesh/Global refinements=2",
                          "Geometry/Layered blocks/Width=1"};
  const FirstEvent flat(Rig(slider, mesh));
  const FirstEvent slab(Rig(
      slider,
      mesh + Overrides{"Dimension=3", "Boundary bottom/Velocity=0; 0; 0",
                       "Boundary front/Velocity=free; 0; free",
                       "Boundary back/Velocity=free; 0; free",
                       "Boundary top/Velocity=2e-4 * if(t < 6, (1 - cos(pi * t / 6)) / 2, 1); 0; 0",
                       "Boundary top/Free while settling=z"}));
  CHECK(flat.peak > 5e-3);
  CHECK(slab.onset == Approx(flat.onset).epsilon(1e-4));
  CHECK(slab.peak == Approx(flat.peak).epsilon(0.01));
  CHECK(slab.slip == Approx(flat.slip).epsilon(0.01));
}

TEST_CASE("A model that is turned as a whole has the same event") {
  const auto event_at = [](double angle) {
    const std::string geometry = "Geometry/Distorted blocks/";
    return FirstEvent(Rig(
        slider,
        coarse_event +
            Overrides{"Geometry/Model name=distorted blocks", geometry + "Angle=" + text(angle),
                      geometry + "Layered blocks/Length=5",
                      geometry + "Layered blocks/Thicknesses=1, 1",
                      "Gravity direction=" + text(std::sin(angle)) + ", " + text(-std::cos(angle)),
                      "Boundary top/Along fault=1", "Boundary top/Free while settling=x, y"}));
  };
  const FirstEvent level = event_at(0);
  const FirstEvent turned = event_at(GENERATE(0.4, 2.2));
  CHECK(level.peak > 5e-3);
  CHECK(turned.onset == Approx(level.onset).epsilon(1e-5));
  CHECK(turned.peak == Approx(level.peak).epsilon(1e-3));
  CHECK(turned.slip == Approx(level.slip).epsilon(1e-3));
}

TEST_CASE("A model in kilometres and years has the event of one in metres and seconds") {
  // Lengths grow by 1e4 and times by 1e9; density and gravity keep stresses and wave transits
  // alike.
  Rig rig(slider,
          {"End time=20.5e9", "Gravity=9.81e-14", "Geometry/Layered blocks/Length=5e4",
           "Geometry/Layered blocks/Thicknesses=1e4, 1e4", "Mesh/Cell size at faults=0.2e4",
           "Mesh/Grading=80e-4", "Material/Density=5000e10", "Faults/Initial state=exp(-10) * 1e9",
           "Boundary top/Velocity=2e-9 * if(t < 6e9, (1 - cos(pi * t / 6e9)) / 2, 1); 0",
           "Faults/Dieterich/Reference velocity=1e-11",
           "Faults/Dieterich/Characteristic slip=0.1"});
  const FirstEvent large(std::move(rig));
  const FirstEvent small(Rig(slider, coarse_event));
  CHECK(large.peak == Approx(1e-5 * small.peak).epsilon(0.01));
  CHECK(large.slip == Approx(1e4 * small.slip).epsilon(0.01));
}

} // namespace faultnet::tests
