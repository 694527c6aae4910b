#include "stepping/automatic.h"

#include "support/rig.h"

#include <random>

namespace faultnet::tests {
namespace {

/// The equation u'' = -frequency^2 u, from u = 1 at rest.
struct Oscillator {
  explicit Oscillator(double frequency)
      : square(frequency * frequency), a(-square), memory{0, -square} {}

  void step(double duration) {
    const Stage stage = backward_difference(duration, std::exchange(previous, duration))[0];
    const auto combine = [&](const Combination &of, double new_v) {
      double sum =
          of.displacement * u + of.velocity * v + of.acceleration * a + of.new_velocity * new_v;
      for (std::size_t k = 0; k < of.memory.size(); ++k)
        sum += of.memory[k] * memory[k];
      return sum;
    };
    const double new_v =
        -(combine(stage.acceleration, 0) + square * combine(stage.displacement, 0)) /
        (stage.acceleration.new_velocity + square * stage.displacement.new_velocity);
    std::tie(u, v, a, memory) =
        std::tuple(combine(stage.displacement, new_v), new_v, combine(stage.acceleration, new_v),
                   std::array{combine(stage.memory[0], new_v), combine(stage.memory[1], new_v)});
    time += duration;
  }

  double energy() const { return u * u + v * v / square; }

  double square, u = 1, v = 0, a;
  std::array<double, 2> memory;
  double time = 0, previous = 0;
};

/// Steps go up and down the ladder of the step control at random.
double next_rung(std::mt19937 &random, int &rung) {
  rung = std::clamp(rung + std::uniform_int_distribution<int>(-2, 2)(random), -4, 4);
  return std::exp2(rung / 2.);
}

const Overrides plain_rig = {"Time integration/Tolerance=", "Material/Viscous time="};

} // namespace

TEST_CASE("The default integrator is of second order with steps that keep changing") {
  std::array<double, 2> errors{};
  for (int k = 0; k < 2; ++k) {
    std::mt19937 random(1);
    Oscillator oscillator(1);
    for (int rung = 0; oscillator.time < 6;) {
      oscillator.step((k == 0 ? 2e-3 : 2e-4) * next_rung(random, rung));
      keep_largest(errors[k], std::abs(oscillator.u - std::cos(oscillator.time)));
    }
  }
  CHECK(std::log10(errors[0] / errors[1]) == Approx(2).margin(0.15));
}

TEST_CASE("The default integrator amplifies no wave, and removes those that it does not resolve") {
  const double frequency = std::pow(10., GENERATE(range(-2., 8., 0.5)));
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    Oscillator oscillator(frequency);
    double highest = 0;
    for (int k = 0, rung = 0; k < 200; ++k) {
      oscillator.step(next_rung(random, rung));
      keep_largest(highest, oscillator.energy());
    }
    CHECK(highest < 1.01);
    CHECK(oscillator.energy() < (frequency > 3 ? 1e-20 : 1.001));
  }
}

TEST_CASE("By default, a hold of a day relaxes as the static bodies do") {
  std::vector<std::array<double, 2>> results;
  for (const char *integrator : {"automatic", "quasi-dynamic"}) {
    Rig rig(shear_rig,
            plain_rig + Overrides{"Deformation=plane strain", "End time=1e5",
                                  "Geometry/Layered blocks/Lengths=0.15, 0.1",
                                  "Geometry/Layered blocks/Thicknesses=0.03, 0.03",
                                  "Material/Poisson ratio=0.25", "Boundary bottom/Velocity=0; 0",
                                  "Boundary top/Velocity=if(t < 20, 1e-5, 0); 0",
                                  std::string("Time integration/Model name=") + integrator});
    rig.run();
    results.push_back({rig.mean(&FaultFields::shear_stress), rig.mean(&FaultFields::slip)});
  }
  CHECK(results[0][0] < 5.3e6);
  CHECK(results[0][0] == Approx(results[1][0]).epsilon(2e-3));
  CHECK(results[0][1] == Approx(results[1][1]).epsilon(2e-3));
}

TEST_CASE("By default, undamped bodies come to rest between events") {
  Rig rig(shear_rig, plain_rig + Overrides{"Material/Shear modulus=1e9", "Faults/Dieterich/b=0.015",
                                           "Boundary top/Velocity=1e-7", "End time=1e5"});
  double most = 0;
  double time_at_rest = 0;
  rig.run([&] {
    keep_largest(most, rig.state().energy.kinetic);
    // The drive alone gives the bodies about 1e-11 J.
    time_at_rest += rig.state().energy.kinetic < 1e-9 ? rig.state().time_step : 0;
  });
  CHECK(most > 10);
  CHECK(time_at_rest > 0.99e5);
}

TEST_CASE("Steady sliding that is unstable turns into stick-slip, however long the run") {
  // The critical stiffness is 5e9 Pa/m. A fiftieth of the run slides over twenty times L.
  const double stiffness = GENERATE(2e9, 7e9);
  Rig rig(shear_rig, plain_rig + Overrides{"Material/Shear modulus=" + text(stiffness),
                                           "Faults/Dieterich/b=0.015",
                                           "Boundary top/Velocity=1e-6 * (1 + 1e-6 * (t > 2000))",
                                           "End time=1e4", "Mesh/Global refinements=0",
                                           "Geometry/Layered blocks/Length=0.1",
                                           "Material/Initial velocity=if(y > 0, 1e-6, 0)"});
  double fastest = 0;
  rig.run([&] { keep_largest(fastest, rig.mean(&FaultFields::slip_rate)); });
  if (stiffness < 5e9)
    CHECK(fastest > 1e-3);
  else
    CHECK(fastest < 1.01e-6);
}

TEST_CASE("A block that only two sliding faults hold takes long steps") {
  Rig rig(shear_rig,
          plain_rig + Overrides{"Geometry/Layered blocks/Thicknesses=0.3, 0.3, 0.3", "End time=1e6",
                                "Boundary top/Velocity=1e-8",
                                "Faults/Dieterich/Reference velocity=1e-9",
                                "Faults/Initial state=1e4", "Fault 2/Dieterich/a=0.011"});
  unsigned n_trials = 0;
  rig.run([&] { REQUIRE((n_trials += 1 + rig.scheme.evolution().n_rejected) < 300); });
  // Both faults bear one stress: 0.005 ln(V_1 / V_0) = 0.006 ln(V_2 / V_0).
  const double rate = rig.mean(&FaultFields::slip_rate);
  CHECK(0.005 * std::log(rate / 1e-9) ==
        Approx(0.006 * std::log((1e-8 - rate) / 1e-9)).epsilon(1e-3));
}

TEST_CASE("A sudden start sets off no event on a fault that strengthens") {
  const std::string integrator = GENERATE("automatic", "newmark", "generalized alpha");
  Rig rig(shear_rig,
          plain_rig + Overrides{"Mesh/Global refinements=0", "Boundary top/Velocity=1e-2",
                                "End time=0.1", "Time integration/Model name=" + integrator});
  double fastest = 0;
  rig.run([&] { keep_largest(fastest, rig.mean(&FaultFields::slip_rate)); });
  INFO(integrator);
  CHECK(fastest > 1e-2);
  CHECK(fastest < 0.3);
}

TEST_CASE("A slowly loaded fault that weakens with slip has its earthquake") {
  // The spring is softer than the weakening, so the fault fails at once at 100 s. The slip is that
  // at which it has released its energy: k s^2 / 2 = drop (s - D / 2).
  Rig rig(shear_rig,
          plain_rig +
              Overrides{"Faults/Friction law=slip weakening",
                        "Faults/Initial state=", "Faults/Slip weakening/Static friction=0.7",
                        "Faults/Slip weakening/Dynamic friction=0.68",
                        "Faults/Slip weakening/Weakening distance=2e-6",
                        "Mesh/Global refinements=3", "Boundary top/Velocity=1e-6", "End time=105"});
  const FirstEvent event(std::move(rig));
  CHECK(event.onset == Approx(100).margin(0.1));
  CHECK(event.slip == Approx(2e-5 * (1 + std::sqrt(0.9))).epsilon(0.1));
}

TEST_CASE("A block that a rising force pushes off starts when it should") {
  const std::string integrator = GENERATE("automatic", "newmark");
  Rig rig(shear_rig,
          plain_rig + Overrides{"Faults/Friction law=custom", "Faults/Custom/State rate=0",
                                "Faults/Custom/Friction coefficient=0.6",
                                "Faults/Shear prestress=0",
                                "Boundary top/Velocity=", "Boundary top/Traction=6e4 * t",
                                "End time=100.5", "Time integration/Model name=" + integrator});
  rig.run();
  INFO(integrator);
  CHECK(rig.mean(&FaultFields::slip) ==
        Approx(6e4 * std::pow(0.5, 3) / 6 / (2700 * 0.5)).epsilon(0.02));
}

TEST_CASE("No accepted step has a larger error than the Tolerance") {
  // The load's error is known: its distance from the chord, against 1% of the normal stress.
  const double tolerance = GENERATE(1e-3, 3e-3, 1e-2);
  const auto load = [](double time) { return 1e5 * std::sin(time * time / 50); };
  Rig rig(shear_rig, {"Boundary top/Velocity=0", "Faults/Shear prestress=1e5 * sin(t * t / 50)",
                      "Time integration/Tolerance=" + text(tolerance)});
  double error = 0;
  rig.run([&] {
    const double end = rig.state().time;
    const double start = end - rig.state().time_step;
    keep_largest(error, std::abs(load((start + end) / 2) - (load(start) + load(end)) / 2) / 1e5);
  });
  CHECK(error < 1.01 * tolerance);
  CHECK(error > 0.4 * tolerance);
}

} // namespace faultnet::tests
