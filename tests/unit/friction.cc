#include "friction/law_check.h"
#include "friction/return_mapping.h"
#include "plugin/catalogue.h"
#include "support/rig.h"

#include <random>

namespace faultnet::tests {
namespace {

const Overrides all_laws = {
    "Faults/Custom/Friction coefficient=0.6 + 0.01 * log(V / 1e-6) + 0.015 * log(theta / 10)",
    "Faults/Custom/State rate=1 - V * theta / 1e-5",
    "Faults/Ruina/Reference friction=0.6",
    "Faults/Ruina/Reference velocity=1e-6",
    "Faults/Ruina/a=0.01",
    "Faults/Ruina/b=0.015",
    "Faults/Ruina/Characteristic slip=1e-5",
    "Faults/Slip weakening/Static friction=0.6",
    "Faults/Slip weakening/Dynamic friction=0.59",
    "Faults/Slip weakening/Weakening distance=2e-4",
    "Faults/Strong rate weakening/Reference friction=0.6",
    "Faults/Strong rate weakening/Reference velocity=1e-6",
    "Faults/Strong rate weakening/a=0.01",
    "Faults/Strong rate weakening/b=0.014",
    "Faults/Strong rate weakening/Characteristic slip=1e-5",
    "Faults/Strong rate weakening/Weakened friction=0.2",
    "Faults/Strong rate weakening/Weakening velocity=0.1"};

std::vector<std::string> flaws_of(const Overrides &overrides) {
  Rig rig(shear_rig, all_laws + overrides);
  const double state = 1e-4;
  return check_law(rig.faults.conditions.friction[0], {0, 0, 1e7, &state});
}

} // namespace

TEST_CASE("Every registered law's derivatives and closed form agree with differences") {
  for (const std::string &name : plugin_names(FrictionLaw::kind))
    for (const std::string regularization : {"cut-off", "asinh"})
      for (const std::string friction : {"0.6", "0.1"}) {
        INFO(name << ", " << regularization << ", " << friction);
        CHECK_THAT(flaws_of({"Faults/Friction law=" + name,
                             "Faults/Dieterich/Regularization=" + regularization,
                             "Faults/Ruina/Regularization=" + regularization,
                             "Faults/Dieterich/Reference friction=" + friction,
                             "Faults/Ruina/Reference friction=" + friction}),
                   Catch::Equals(std::vector<std::string>()));
      }
}

TEST_CASE("The check of a law finds a coefficient that falls with the slip rate") {
  const auto flaws = flaws_of(
      {"Faults/Friction law=custom", "Faults/Custom/Friction coefficient=0.6 - 0.001 * log(V)"});
  REQUIRE(flaws.size() == 1);
  CHECK_THAT(flaws[0], Catch::Contains("falls"));
}

TEST_CASE("The ageing law written as expressions reproduces dieterich") {
  const FirstEvent built_in(Rig(slider, coarse_event));
  const FirstEvent custom(
      Rig(slider, coarse_event + all_laws + Overrides{"Faults/Friction law=custom"}));
  CHECK(built_in.peak > 5e-3);
  CHECK(custom.onset == Approx(built_in.onset).epsilon(1e-6));
  CHECK(custom.peak == Approx(built_in.peak).epsilon(1e-3));
  CHECK(custom.slip == Approx(built_in.slip).epsilon(1e-3));
}

TEST_CASE("The return mapping finds the slip rate over thirty decades, from any guess") {
  const std::string law = GENERATE("dieterich", "ruina", "custom");
  const Rig rig(shear_rig, all_laws + Overrides{"Faults/Friction law=" + law});
  FrictionCurves curves(rig.faults.conditions.friction);
  std::mt19937 random(4);
  const auto decades = [&](double from, double to) {
    return std::pow(10., std::uniform_real_distribution<double>(from, to)(random));
  };
  const Vector stress = {1e7};
  curves.set_normal_stress(stress);
  for (unsigned trial = 0; trial < 2000; ++trial) {
    const Vector state = {decades(0, 6)};
    curves.freeze(state);
    const double rate = decades(-29, 1);
    double coefficient = 0;
    double slope = 0;
    curves.evaluate({0}, &rate, &coefficient, &slope);
    const double resistance = decades(-6, 3);
    ReturnMapping::Problem problem{
        {0}, {rate + resistance * coefficient}, {resistance}, {decades(-100, 3)}, {0}};
    REQUIRE(ReturnMapping().solve(curves, problem) == -1);
    REQUIRE(problem.slip_rate[0] == Approx(rate).epsilon(1e-8));
  }
}

TEST_CASE("The return mapping sees the cut-off from a point that it remembers just above it") {
  const Rig rig(shear_rig, all_laws + Overrides{"Faults/Friction law=dieterich"});
  FrictionCurves curves(rig.faults.conditions.friction);
  const Vector stress = {1e7};
  const Vector state = {1e-10};
  curves.set_normal_stress(stress);
  curves.freeze(state);
  ReturnMapping mapping;
  mapping.final_change = 1e-3;
  ReturnMapping::CurvePoint known;
  // The resistance is so high that the first result has next to no friction.
  ReturnMapping::Problem problem{{0}, {1}, {1e7}, {1}, {0}};
  REQUIRE(mapping.solve(curves, problem, &known) == -1);
  REQUIRE(problem.slope[0] > 0);
  problem.trial_rate[0] = problem.slip_rate[0] / 10;
  REQUIRE(mapping.solve(curves, problem, &known) == -1);
  CHECK(problem.slip_rate[0] == problem.trial_rate[0]);
  CHECK(problem.slope[0] == 0);
}

TEST_CASE(
    "Every combination of law, state, integrator and solver runs the velocity step or is refused") {
  const std::map<std::string, double> final_friction = {
      {"custom", 0.6 - 0.005 * std::log(10)},
      {"dieterich", 0.6 + 0.005 * std::log(10)},
      {"ruina", 0.6 - 0.005 * std::log(10)},
      {"slip weakening", 0.59},
      {"strong rate weakening", 0.6 - 0.004 * std::log(10)}};
  for (const std::string &law : plugin_names(FrictionLaw::kind))
    for (const std::string &state : plugin_names(StateDiscretization::kind))
      for (const std::string &integrator : plugin_names(TimeIntegrator::kind))
        for (const std::string &solver : plugin_names("solver")) {
          // Explicit steps would take a million, and have a test of their own.
          if (integrator == "central difference")
            continue;
          INFO(law << ", " << state << ", " << integrator << ", " << solver);
          const bool is_static = integrator == "quasi-dynamic" || integrator == "switching";
          const Overrides choice =
              all_laws + Overrides{"Faults/Friction law=" + law,
                                   "Faults/State discretization=" + state,
                                   "Time integration/Model name=" + integrator,
                                   "Solver/Model name=" + solver,
                                   "Time integration/Tolerance=1e-3",
                                   law == "slip weakening"          ? "Faults/Initial state=0"
                                   : law == "strong rate weakening" ? "Faults/Initial state=0.6"
                                                                    : "Faults/Initial state=10",
                                   is_static ? "Material/Viscous time=0" : "Gravity=0"};
          if (is_static && (solver == "tnnmg" || state != "exact")) {
            CHECK_THROWS_WITH(Rig(shear_rig, choice), Catch::Contains("A quasi-dynamic model"));
            continue;
          }
          Rig rig(shear_rig, choice);
          rig.run();
          CHECK(rig.mean(&FaultFields::shear_stress) / 1e7 ==
                Approx(final_friction.at(law)).margin(1e-4));
          CHECK(rig.mean(&FaultFields::slip) ==
                Approx(4e-4 - 1e-3 * (final_friction.at(law) - 0.6)).epsilon(1e-3));
        }
}

} // namespace faultnet::tests
