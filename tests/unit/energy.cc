#include "support/rig.h"

namespace faultnet::tests {

TEST_CASE("The energy budget closes through an event") {
  const Overrides variant =
      GENERATE(Overrides{"Material/Viscous time=0"}, Overrides{"Material/Viscous time=1e-3"},
               Overrides{"Time integration/Model name=quasi-dynamic"});
  Rig rig(slider, coarse_event + variant);
  double residual = 0;
  rig.run([&] { keep_largest(residual, std::abs(rig.state().energy.residual)); });
  const EnergyBudget &energy = rig.state().energy;
  CHECK(residual < 1e-4);
  CHECK(energy.friction == Approx(0.6 * 49050 * 5 * rig.mean(&FaultFields::slip)).epsilon(0.1));
  CHECK((energy.damping > 1e-3 * energy.friction) == (variant[0] != "Material/Viscous time=0"));
}

TEST_CASE("Partly covered and held fault nodes feed no energy into ringing bodies") {
  const Overrides ends = GENERATE(
      Overrides{"Geometry/Layered blocks/Offsets=0, 0.29"},
      Overrides{"Geometry/Layered blocks/Offsets=0, 0.3"},
      Overrides{"Geometry/Layered blocks/Offsets=0, 0.32", "Faults/Sliding=small"},
      Overrides{"Geometry/Layered blocks/Offsets=0, 0.3", "Faults/Normal stress=coupled"},
      Overrides{"Boundary left/Velocity=free; 0", "Geometry/Layered blocks/Offsets=0, -0.5"});
  INFO(ends.back());
  Rig rig(slider, coarse_event + ends + Overrides{"End time=27"});
  double dissipated = 0;
  rig.run([&] {
    keep_largest(dissipated, rig.state().energy.friction);
    REQUIRE(rig.state().energy.friction > dissipated - 0.5);
    REQUIRE(rig.state().energy.kinetic < 5);
  });
  CHECK(dissipated > 50);
}

TEST_CASE("A boundary that starts with a jump gives the watch no cause to stop") {
  const std::string integrator =
      GENERATE("automatic", "newmark", "generalized alpha", "backward euler", "central difference");
  const std::string stress = GENERATE("1e4", "0");
  Rig rig(blocks, {"Boundary bottom/Velocity=0; 0", "Boundary top/Velocity=if(t < 0.1, 0, 1); 0",
                   "End time=0.103", "Mesh/Global refinements=2", "Faults/Normal stress=" + stress,
                   "Time integration/Model name=" + integrator});
  rig.run();
  INFO(integrator << ", " << stress);
  CHECK(rig.state().watch.share_created() < 1e-3);
  // The impedance times the square of the speed, over the length and the time.
  CHECK(rig.state().energy.work == Approx(1e5 * 3 * 0.003).epsilon(0.2));
}

TEST_CASE("The energy residual shows what backward Euler damps") {
  Rig rig(slider, coarse_event + Overrides{"Time integration/Model name=backward euler"});
  rig.run();
  CHECK(rig.state().energy.residual > 3e-4);
}

TEST_CASE("A plane wave leaves through an absorbing edge") {
  const auto [drive, sides, impedance] = GENERATE(table<std::string, std::string, double>(
      {{"PULSE; 0", "free; 0", 1e5}, {"0; PULSE", "0; free", std::sqrt(3.) * 1e5}}));
  const bool absorbs = GENERATE(true, false);
  const std::string integrator = GENERATE("automatic", "central difference");
  std::string velocity = drive;
  velocity.replace(velocity.find("PULSE"), 5, "if(t < 0.005, sin(pi * t / 0.005)^2, 0)");
  Rig rig(blocks,
          {"End time=0.02",
           integrator == "automatic" ? "Mesh/Polynomial degree=3" : "Mesh/Polynomial degree=4",
           "Mesh/Global refinements=2", "Maximum time step=5e-5",
           "Time integration/Step control=fixed", "Time integration/Model name=" + integrator,
           "Boundary top/Absorbing layer=0",
           "Time integration/Central difference/Short wave damping=0.1",
           "Geometry/Layered blocks/Length=0.8", "Faults/Locked segments=1", "Faults/Sliding=small",
           "Boundary left/Velocity=" + sides, "Boundary right/Velocity=" + sides,
           "Boundary bottom/Velocity=" + velocity,
           absorbs ? "Boundary top/Absorbing=true" : "Boundary top/Absorbing=false"});
  rig.run();
  const EnergyBudget &energy = rig.state().energy;
  CHECK(energy.work == Approx(impedance * 0.8 * 0.005 * 3 / 8).epsilon(2e-3));
  CHECK((energy.kinetic + energy.strain) / energy.work ==
        Approx(absorbs ? 0 : 1).margin(absorbs ? 1e-4 : 2e-3));
}

TEST_CASE("A block that is thrown up lands again, without penetration or gain of energy") {
  const std::string solver = GENERATE("condensed", "tnnmg");
  const std::string sliding = GENERATE("small", "large");
  const std::string integrator = GENERATE("automatic", "newmark", "central difference");
  Rig rig(blocks,
          {"Gravity=9.81", "End time=0.16", "Maximum time step=5e-4", "Mesh/Global refinements=2",
           "Faults/Normal stress=coupled", "Faults/Opening=true", "Boundary bottom/Velocity=0; 0",
           "Body 2/Initial velocity=0; 0.3", "Solver/Model name=" + solver,
           "Faults/Sliding=" + sliding, "Time integration/Model name=" + integrator});
  const double thrown = rig.state().energy.kinetic;
  double highest = 0;
  double deepest = 0;
  double gained = 0;
  double landing = 0;
  Vector state_in_flight;
  rig.run([&] {
    const State &state = rig.state();
    const FaultFields fields = rig.fault();
    keep_largest(highest, rig.mean(&FaultFields::opening));
    for (const double opening : fields.opening)
      keep_largest(deepest, -opening);
    keep_largest(gained, state.energy.kinetic + state.energy.strain - state.energy.work - thrown);
    if (state.time > 0.02 && state.time < 0.04) {
      state_in_flight = state_in_flight.empty() ? state.friction_state : state_in_flight;
      REQUIRE(state.friction_state == state_in_flight);
      REQUIRE(std::abs(rig.mean(&FaultFields::shear_stress)) < 1e-6);
    }
    if (landing == 0 && state.time > 0.02 && rig.mean(&FaultFields::normal_stress) > 0)
      landing = state.time;
  });
  INFO(solver << ", " << sliding << ", " << integrator);
  CHECK(highest == Approx(0.3 * 0.3 / (2 * 9.81)).epsilon(0.1));
  CHECK(landing == Approx(2 * 0.3 / 9.81).epsilon(0.1));
  CHECK(deepest < 1e-3 * highest);
  CHECK(gained < 1e-4 * thrown);
}

TEST_CASE("A block on an incline presses with the closed form's stress, and slides at its speed") {
  // On this slope, steady friction balances the weight at 0.05 m/s.
  const double slope = std::atan(0.3 + 0.01 * std::log(5));
  const double pore_pressure = GENERATE(0., 30.);
  const double weight = 1000 * 9.81 * 0.4;
  Rig rig(blocks,
          {"Gravity=9.81",
           "Gravity direction=" + text(std::sin(slope)) + ", " + text(-std::cos(slope)),
           "End time=15", "Geometry/Layered blocks/Lengths=9, 3", "Mesh/Global refinements=2",
           "Material/Shear modulus=1e9", "Material/Viscous time=1e-3",
           "Faults/Normal stress=coupled", "Faults/While settling=locked",
           "Faults/Pore pressure=" + text(pore_pressure), "Boundary bottom/Velocity=0; 0"});
  // The trapezoidal rule fixes only a step's mean force.
  std::array<double, 2> stresses{};
  double count = 0;
  rig.run([&] {
    if (rig.state().time > 12) {
      stresses = {stresses[0] + rig.mean(&FaultFields::normal_stress),
                  stresses[1] + rig.mean(&FaultFields::shear_stress)};
      ++count;
    }
  });
  const double effective = weight * std::cos(slope) - pore_pressure;
  CHECK(stresses[0] / count == Approx(effective).epsilon(3e-4));
  CHECK(stresses[1] / count == Approx(weight * std::sin(slope)).epsilon(3e-4));
  CHECK(rig.mean(&FaultFields::slip_rate) ==
        Approx(1e-2 * std::exp((weight * std::sin(slope) / effective - 0.3) / 0.01)).epsilon(0.01));
}

TEST_CASE("Pore pressure that opens a fault does work, and is no friction") {
  Rig rig(blocks,
          {"End time=1", "Boundary bottom/Velocity=0; 0", "Boundary top/Velocity=0; 0",
           "Boundary left/Velocity=0; free", "Boundary right/Velocity=0; free",
           "Faults/Normal stress=coupled", "Faults/Opening=true", "Faults/Normal prestress=1e4",
           "Faults/Pore pressure=2e4 * t", "Maximum time step=1e-3", "Material/Viscous time=1e-3"});
  rig.run();
  const double opening = 1e4 * 1.1 / 3e7;
  CHECK(rig.mean(&FaultFields::opening) == Approx(opening).epsilon(0.01));
  CHECK(rig.state().energy.work == Approx(3 * 1e4 * opening / 2).epsilon(0.01));
  CHECK(std::abs(rig.state().energy.friction) < 1e-3 * rig.state().energy.work);
}

TEST_CASE("An initial slip rate gives its state, also to nodes that are not in contact yet") {
  Rig rig(blocks, {"Geometry/Layered blocks/Lengths=6, 2",
                   "Faults/Initial state=", "Faults/Initial slip rate=1e-2",
                   "Faults/Shear prestress=3100", "Faults/Normal stress=if(abs(x) < 2, 1e4, 0)"});
  for (const double state : rig.fault().state)
    CHECK(state == Approx(0.1 * M_E));
}

TEST_CASE("A closed fault in tension has no strength, and is reported") {
  Rig rig(shear_rig, {"End time=2", "Faults/Shear prestress=0", "Faults/Pore pressure=2e7 * t"});
  const auto is_pulled = [&] {
    const State &state = rig.state();
    return rig.scheme.normal_stress()
        .node_in_tension(*state.map, state.force, *state.loads)
        .has_value();
  };
  CHECK(!is_pulled());
  rig.run();
  CHECK(is_pulled());
  CHECK(std::abs(rig.mean(&FaultFields::shear_stress)) < 1e-3);
  CHECK(rig.mean(&FaultFields::slip) == Approx(2e-5).epsilon(1e-3));
}

} // namespace faultnet::tests
