#include "support/rig.h"

#include <numeric>
#include <random>

namespace faultnet::tests {
namespace {

auto integrators() {
  return Catch::Generators::values<std::string>(
      {"automatic", "newmark", "generalized alpha", "backward euler"});
}

/// A block of 1.4 m on a base with nodes every 0.175 m. Its right end is `past` cells past one.
Overrides short_block(double past) {
  return {"Geometry/Layered blocks/Lengths=4.2, 1.4",
          "Geometry/Layered blocks/Thicknesses=0.7, 0.4",
          "Geometry/Layered blocks/Offsets=0, " + text(0.175 * past), "Mesh/Global refinements=2",
          "Boundary bottom/Velocity=0; 0"};
}

const Overrides weighted = {"Gravity=9.81", "Boundary top/Free while settling=y"};

} // namespace

TEST_CASE("Large sliding creates no energy, with any integrator and any step") {
  const std::string integrator = GENERATE(integrators());
  const unsigned seed = GENERATE(range(0U, 6U));
  std::mt19937 random(seed);
  const auto uniform = [&](double a, double b) {
    return std::uniform_real_distribution<double>(a, b)(random);
  };
  // From a few to a billion periods of the slowest wave, while the block slides over four cells.
  const double step = std::pow(10., -1 + 1.7 * seed);
  const double speed = 0.7 / (60 * step);
  Rig rig(blocks,
          short_block(uniform(-1, 0)) + weighted +
              Overrides{"Time integration/Model name=" + integrator,
                        "Time integration/Step control=fixed", "Maximum time step=" + text(step),
                        "End time=" + text(60 * step), "Faults/Dieterich/b=0",
                        "Faults/Dieterich/Reference velocity=" + text(speed),
                        seed % 2 == 0 ? "Faults/Normal stress=coupled" : "Faults/Normal stress=4e3",
                        "Boundary top/Velocity=" + text(speed) + " * min(t / " + text(10 * step) +
                            ", 1); 0"});
  INFO(integrator << ", seed " << seed);
  unsigned n_rejected = 0;
  rig.run([&] { n_rejected += rig.scheme.evolution().n_rejected; });
  const State &end = rig.state();
  CHECK(n_rejected == 0);
  // An integrator with a memory overshoots a little where the ramp ends.
  CHECK(end.watch.share_created() < (end.bulk.memory.empty() ? 1e-6 : 1e-4));
  // What the bodies hold is no more than the load of friction has stored in them.
  CHECK(end.energy.kinetic + std::abs(end.energy.strain) < 0.01 * end.energy.friction);
  CHECK(end.energy.friction == Approx(0.3 * 4e3 * 1.4 * 0.7 * 55 / 60).epsilon(0.05));
}

TEST_CASE("Sliding does not pump up what alternates under the trapezoidal rule") {
  // A long block presses on a short one's corner with a fiftieth of the shear modulus.
  Rig rig(blocks, {"Gravity=9.81", "Material/Shear modulus=1e8", "Material/Viscous time=2e-3",
                   "Faults/Normal stress=coupled", "Geometry/Layered blocks/Lengths=2, 6",
                   "Geometry/Layered blocks/Offsets=0, -0.61", "Mesh/Global refinements=3",
                   "End time=24", "Maximum time step=0.05", "Boundary bottom/Velocity=0; 0",
                   "Boundary top/Velocity=0.1 * min(t, 1); 0", "Boundary top/Free while settling=y",
                   "Time integration/Model name=newmark"});
  double last = 0;
  double swing = 0;
  rig.run([&] {
    const double rate = rig.state().slip_rate[0];
    if (rig.state().time > 10)
      keep_largest(swing, std::abs(rate - last));
    last = rate;
  });
  CHECK(swing < 0.01 * 0.1);
}

TEST_CASE("A slow stick-slip event is that of small sliding, also under the trapezoidal rule") {
  const std::string integrator = GENERATE("automatic", "newmark");
  std::array<double, 2> slips{};
  for (const bool is_large : {false, true}) {
    Rig rig(shear_rig,
            {"Deformation=plane strain", "End time=3e4",
             "Geometry/Layered blocks/Lengths=0.15, 0.1",
             "Geometry/Layered blocks/Thicknesses=0.06, 0.06", "Mesh/Global refinements=2",
             "Material/Poisson ratio=0.25", "Material/Viscous time=5e-6",
             "Boundary bottom/Velocity=0; 0", "Boundary top/Velocity=1e-9; 0",
             "Faults/Dieterich/b=0.02", "Faults/Dieterich/Characteristic slip=7.5e-7",
             "Time integration/Tolerance=", "Time integration/Model name=" + integrator,
             is_large ? "Faults/Sliding=large" : "Faults/Sliding=small"});
    rig.run();
    slips[is_large] = rig.mean(&FaultFields::slip);
    CHECK(rig.state().watch.share_created() < 1e-4);
  }
  INFO(integrator);
  CHECK(slips[0] > 4e-5);
  CHECK(slips[1] == Approx(slips[0]).epsilon(0.01));
}

TEST_CASE("A model at rest stays as it settled, wherever its edges lie") {
  const std::string integrator = GENERATE(integrators());
  const double past = GENERATE(0., 1e-6, 0.03, 0.5);
  const std::string segments = GENERATE("Faults/Locked segments=1", "Faults/Locked segments=0");
  Rig rig(blocks, short_block(past) + weighted +
                      Overrides{"Time integration/Model name=" + integrator, "End time=1e9",
                                "Boundary top/Velocity=0; 0", "Faults/While settling=locked",
                                "Faults/Normal stress=coupled", "Faults/Initial state=1e9",
                                "Faults/Dieterich/Reference friction=5", segments});
  INFO(integrator << ", " << past << ", " << segments);
  const Vector first = rig.state().force;
  double change = 0;
  rig.run([&] {
    for (std::size_t row = 0; row < first.size(); ++row)
      keep_largest(change, std::abs(rig.state().force[row] - first[row]));
  });
  CHECK(change < 1e-4 * 1000 * 9.81 * 0.4 * 0.175);
}

TEST_CASE("A barely covered node has the traction and the slip rate of its surroundings") {
  const double past = GENERATE(1e-6, 1e-4, 1e-2, 0.3);
  const Overrides method = GENERATE(
      Overrides{"Faults/Sliding=large"}, Overrides{"Faults/Sliding=small"},
      Overrides{"Solver/Model name=tnnmg"}, Overrides{"Time integration/Model name=quasi-dynamic"});
  const std::string stress = GENERATE("coupled", "4e3");
  Rig rig(blocks, short_block(past) + weighted + method +
                      Overrides{"End time=2e4", "Boundary top/Velocity=1e-7; 0",
                                "Faults/Normal stress=" + stress});
  INFO(past << ", " << method[0] << ", " << stress);
  double pressure = 0;
  double rate = 0;
  rig.run([&] {
    const FaultFields fields = rig.fault();
    for (std::size_t node = 0; node < fields.areas.size(); ++node) {
      keep_largest(pressure, fields.normal_stress[node]);
      keep_largest(rate, fields.slip_rate[node]);
    }
  });
  CHECK(pressure < 4 * 1000 * 9.81 * 0.4);
  CHECK(rate < 3e-7);
  CHECK(rig.mean(&FaultFields::slip_rate) == Approx(1e-7).epsilon(0.01));
}

TEST_CASE("A block neither sinks nor rises as nodes enter and leave its contact") {
  const std::string step = GENERATE("0.02", "1");
  const std::string integrator = GENERATE("automatic", "newmark");
  // With its top held, the block would lose its load if it ran downhill by the strain.
  Rig rig(blocks, short_block(-7) + weighted +
                      Overrides{"End time=24", "Boundary top/Velocity=0.1 * min(t / 4, 1); 0",
                                "Faults/Normal stress=coupled", "Faults/Dieterich/b=0",
                                "Material/Viscous time=1e-2", "Maximum time step=" + step,
                                "Time integration/Model name=" + integrator});
  double sum = 0;
  double duration = 0;
  rig.run([&] {
    if (rig.state().time > 20) {
      sum += rig.state().time_step * rig.mean(&FaultFields::normal_stress);
      duration += rig.state().time_step;
    }
  });
  INFO(integrator << ", " << step);
  CHECK(sum / duration == Approx(1000 * 9.81 * 0.4).epsilon(0.15));
}

TEST_CASE("A block whose ends lie on nodes slides down a slope as a rigid one") {
  const bool is_solid = GENERATE(false, true);
  const std::string stress = GENERATE("coupled", "initial equilibrium");
  Rig rig(blocks, {is_solid ? "Dimension=3" : "Dimension=2", "End time=1", "Gravity=9.81",
                   is_solid ? "Gravity direction=1, 0, -2" : "Gravity direction=1, -2",
                   is_solid ? "Boundary bottom/Velocity=0; 0; 0" : "Boundary bottom/Velocity=0; 0",
                   "Geometry/Layered blocks/Lengths=1, 0.2", "Geometry/Layered blocks/Width=0.1",
                   "Geometry/Layered blocks/Thicknesses=0.1, 0.05",
                   "Geometry/Layered blocks/Offsets=0, -0.3", "Mesh/Global refinements=1",
                   "Faults/Friction law=custom", "Faults/Custom/State rate=0",
                   "Faults/Custom/Friction coefficient=0.4", "Faults/While settling=locked",
                   "Faults/Normal stress=" + stress});
  double fastest = 0;
  rig.run([&] {
    for (const double rate : rig.fault().slip_rate)
      keep_largest(fastest, rate / (rig.state().time + 0.02));
  });
  INFO(is_solid << ", " << stress);
  const double acceleration = 9.81 * (1 - 0.4 * 2) / std::sqrt(5);
  CHECK(rig.mean(&FaultFields::slip_rate) ==
        Approx(acceleration).epsilon(stress == "coupled" ? 0.01 : 0.05));
  CHECK(fastest < 1.25 * acceleration);
}

TEST_CASE("A frozen pressure goes with the block that causes it") {
  const std::string source = GENERATE("initial equilibrium", "overburden");
  const std::string lengths = GENERATE("4.2, 1.4", "1.4, 4.2");
  const bool is_short_on_top = lengths[0] == '4';
  Rig rig(blocks, short_block(is_short_on_top ? -6.3 : -5.1) + weighted +
                      Overrides{"Geometry/Layered blocks/Lengths=" + lengths, "End time=200",
                                "Boundary top/Velocity=1e-2; 0", "Faults/Normal stress=" + source});
  const auto total = [&] {
    const FaultFields fields = rig.fault();
    return std::inner_product(fields.areas.begin(), fields.areas.end(),
                              fields.normal_stress.begin(), 0.);
  };
  INFO(source << ", " << lengths);
  const double first = total();
  if (is_short_on_top)
    CHECK(first == Approx(1000 * 9.81 * 0.4 * 1.4).epsilon(0.05));
  rig.run([&] { REQUIRE(total() == Approx(first).epsilon(0.05)); });
}

TEST_CASE("The overburden on a vertical fault is that of one column") {
  const std::string dip = GENERATE("90", "89.99");
  Rig rig(shear_rig,
          {"Geometry/Model name=dipping fault", "Geometry/Dipping fault/Extent=1e3",
           "Geometry/Dipping fault/Dip=" + dip, "Gravity=10", "Faults/Normal stress=overburden"});
  const Vector stress = rig.fault().normal_stress;
  for (std::size_t node = 0; node < stress.size(); ++node)
    CHECK(stress[node] == Approx(-2700 * 10 * rig.faults.network.points[node][1]).margin(1));
}

TEST_CASE("Locked and prescribed segments do not slip while the bodies settle") {
  const Overrides segments =
      GENERATE(Overrides{"Faults/Locked segments=1"},
               Overrides{"Faults/Prescribed segments=1", "Faults/Prescribed slip rate=0"});
  const Overrides soft = {"Gravity=9.81", "Body 2/Shear modulus=1e6",
                          "Boundary bottom/Velocity=0; 0"};
  const Vector shear = Rig(blocks, soft + segments).fault().shear_stress;
  CHECK(std::abs(shear[1]) > 100);
  CHECK_THAT(shear,
             Catch::Approx(Rig(blocks, soft + Overrides{"Faults/While settling=locked"} + segments)
                               .fault()
                               .shear_stress)
                 .margin(1e-6));
}

TEST_CASE("A closed fault in tension keeps the cohesion of its law") {
  const std::string integrator = GENERATE("automatic", "quasi-dynamic");
  Rig rig(shear_rig,
          {"End time=100", "Faults/Shear prestress=0", "Faults/Pore pressure=2e7",
           "Faults/Friction law=custom", "Faults/Custom/State rate=0",
           "Faults/Custom/Friction coefficient=0.6 + 0.01 * asinh(V / 1e-6) + 1e6 / sigma",
           "Material/Viscous time=", "Time integration/Model name=" + integrator});
  rig.run();
  CHECK(rig.mean(&FaultFields::shear_stress) == Approx(1e6).epsilon(1e-4));
  CHECK(rig.mean(&FaultFields::normal_stress) == 0);
  CHECK(rig.mean(&FaultFields::slip) == Approx(1e-3 - 1e6 / 1e10).epsilon(1e-3));
}

TEST_CASE("A shear prestress that changes in time loads a fault as a drive does") {
  const std::string integrator = GENERATE("automatic", "newmark", "quasi-dynamic");
  const Overrides common = {"Material/Viscous time=", "Time integration/Model name=" + integrator};
  Rig driven(shear_rig, common + Overrides{"Boundary top/Velocity=1e-5 * sin(t / 20)"});
  Rig stressed(shear_rig,
               common + Overrides{"Boundary top/Velocity=0",
                                  "Faults/Shear prestress=6e6 + 2e6 * (1 - cos(t / 20))"});
  driven.run();
  stressed.run();
  INFO(integrator);
  CHECK(stressed.mean(&FaultFields::slip) == Approx(driven.mean(&FaultFields::slip)).epsilon(1e-3));
  CHECK(std::abs(stressed.state().energy.residual) < 1e-4);
}

} // namespace faultnet::tests
