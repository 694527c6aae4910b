#include "plugin/catalogue.h"

#include "support/rig.h"

namespace faultnet::tests {
namespace {

const Overrides explicit_steps = {"Time integration/Model name=central difference"};
const Overrides switching = {"Time integration/Model name=switching"};

} // namespace

TEST_CASE("A uniform stress drop slips at the rate that the waves carry off") {
  const Overrides mesh =
      GENERATE(of_degree(1), of_degree(4), of_degree(2) + Overrides{"Mesh/Cell shape=triangles"});
  const double density = GENERATE(1000., 9000.);
  Rig rig(blocks,
          explicit_steps + mesh +
              Overrides{"Deformation=antiplane", "Material/Poisson ratio=", "End time=0.006",
                        "Mesh/Global refinements=3", "Body 1/Density=" + text(density),
                        "Faults/Friction law=slip weakening",
                        "Faults/Initial state=", "Faults/Slip weakening/Static friction=0.3",
                        "Faults/Slip weakening/Dynamic friction=0.3",
                        "Faults/Slip weakening/Weakening distance=1",
                        "Faults/Shear prestress=3e3 + 1e3 * min(t / 0.003, 1)"});
  rig.run();
  const double admittance = 1 / std::sqrt(1e7 * 1000) + 1 / std::sqrt(1e7 * density);
  for (const double slip : rig.fault().slip)
    CHECK(slip == Approx(1e3 * admittance * 0.0045).epsilon(0.02));
  CHECK(rig.mean(&FaultFields::shear_stress) == Approx(3e3).epsilon(1e-6));
  CHECK(rig.state().energy.friction == Approx(3e3 * 3 * rig.mean(&FaultFields::slip)));
  CHECK(rig.state().watch.share_created() < 1e-5);
}

TEST_CASE("Explicit steps take every friction law and state discretization") {
  const Overrides laws = {
      "Faults/Ruina/Reference friction=0.3",
      "Faults/Ruina/Reference velocity=1e-2",
      "Faults/Ruina/a=0.02",
      "Faults/Ruina/b=0.04",
      "Faults/Ruina/Characteristic slip=1e-4",
      "Faults/Slip weakening/Static friction=0.4",
      "Faults/Slip weakening/Dynamic friction=0.3",
      "Faults/Slip weakening/Weakening distance=0.1005",
      "Faults/Strong rate weakening/Reference friction=0.3",
      "Faults/Strong rate weakening/Reference velocity=1e-2",
      "Faults/Strong rate weakening/a=0.02",
      "Faults/Strong rate weakening/b=0.03",
      "Faults/Strong rate weakening/Characteristic slip=1e-4",
      "Faults/Strong rate weakening/Weakened friction=0.2",
      "Faults/Strong rate weakening/Weakening velocity=0.1",
      "Faults/Custom/State rate=1 - V * theta / 1e-4",
      "Faults/Custom/Friction coefficient=0.3 + 0.02 * asinh(V / 1e-2) + 0.01 * log(theta)"};
  for (const std::string &law : plugin_names(FrictionLaw::kind))
    for (const std::string &state : plugin_names(StateDiscretization::kind)) {
      const Overrides model = laws + of_degree(2) +
                              Overrides{"Faults/Friction law=" + law,
                                        "Faults/State discretization=" + state,
                                        "End time=0.02",
                                        "Mesh/Global refinements=1",
                                        "Boundary bottom/Velocity=0; 0",
                                        "Faults/Shear prestress=4500 * min(t / 0.01, 1)",
                                        "Maximum time step=4e-5"};
      Rig ours(blocks, model + explicit_steps);
      Rig implicit(blocks, model + Overrides{"Time integration/Model name=newmark"});
      ours.run();
      implicit.run();
      INFO(law << ", " << state);
      CHECK(implicit.mean(&FaultFields::slip) > 1e-4);
      CHECK(ours.mean(&FaultFields::slip) ==
            Approx(implicit.mean(&FaultFields::slip)).epsilon(0.01));
      CHECK(ours.mean(&FaultFields::state) ==
            Approx(implicit.mean(&FaultFields::state)).epsilon(0.05));
    }
}

TEST_CASE("Bodies that have settled under their weight stay at rest, layers or not") {
  const Overrides mesh =
      GENERATE(of_degree(3), distorted_blocks(0.1, 1) + tetrahedra("1") + of_degree(2),
               Overrides{"Mesh/Global refinements=3", "Faults/Locked segments=abs(x) > 0.5",
                         "Boundary left/Absorbing=true"});
  const bool is_solid = mesh.size() > 3;
  Rig rig(blocks, explicit_steps + mesh +
                      Overrides{"Gravity=9.81", "End time=0.05", "Faults/Normal stress=coupled",
                                "Faults/While settling=locked", "Faults/Initial state=1e9",
                                is_solid ? "Boundary bottom/Velocity=0; 0; 0"
                                         : "Boundary bottom/Velocity=0; 0"});
  double kinetic = 0;
  rig.run([&] { keep_largest(kinetic, rig.state().energy.kinetic); });
  INFO(mesh.back());
  // Dropped, the blocks would gain over 10 J.
  CHECK(kinetic < 1e-6);
  CHECK(rig.mean(&FaultFields::normal_stress) ==
        Approx(1000 * 9.81 * (is_solid ? 1 : 0.4)).epsilon(0.01));
}

TEST_CASE("A block slides for many cells, and stops where friction has taken its energy") {
  const Overrides mesh = GENERATE(Overrides{"Mesh/Global refinements=2"},
                                  of_degree(2) + Overrides{"Mesh/Global refinements=1"});
  Rig rig(blocks,
          explicit_steps + mesh +
              Overrides{"Gravity=9.81", "End time=1", "Geometry/Layered blocks/Lengths=6, 2",
                        "Geometry/Layered blocks/Offsets=0, -1", "Faults/Normal stress=coupled",
                        "Material/Viscous time=2e-4", "Boundary bottom/Velocity=0; 0",
                        "Body 2/Initial velocity=2; 0", "Faults/Friction law=custom",
                        "Faults/Custom/Friction coefficient=0.3", "Faults/Custom/State rate=0"});
  const double thrown = rig.state().energy.kinetic;
  const Vector start = rig.scheme.evolution().bulk().displacement;
  rig.run();
  const std::size_t dof = start.size() - 2;
  CHECK(rig.scheme.evolution().bulk().displacement[dof] - start[dof] ==
        Approx(2 * 2 / (2 * 0.3 * 9.81)).epsilon(0.02));
  CHECK(rig.state().energy.friction == Approx(thrown).epsilon(0.02));
  CHECK(rig.state().watch.share_created() < 1e-3);
}

TEST_CASE("Switching has the slider's event of explicit steps, and its budget closes") {
  // The prestress brings the event forward, so that explicit steps reach it soon.
  const Overrides model =
      coarse_event + Overrides{"Faults/Sliding=small",
                               "Faults/Shear prestress=28e3",
                               "Faults/Initial state=100",
                               "Faults/Normal stress=49e3",
                               "Boundary top/Velocity=2e-4 * sin(pi / 2 * min(t, 1))^2; 0",
                               "End time=3.5",
                               "Material/Viscous time=3e-4"};
  const FirstEvent throughout(Rig(slider, model + explicit_steps));
  const std::string start = GENERATE("", "1e-4");
  const Overrides choice =
      switching + Overrides{"Time integration/Switching/Start slip rate=" + start};
  const FirstEvent switched(Rig(slider, model + choice));
  INFO(start << ": " << throughout.onset << ", " << throughout.peak << ", " << throughout.slip);
  CHECK(throughout.peak > 5e-3);
  CHECK(switched.onset == Approx(throughout.onset).margin(0.01));
  CHECK(switched.peak == Approx(throughout.peak).epsilon(0.02));
  CHECK(switched.slip == Approx(throughout.slip).epsilon(0.02));

  Rig rig(slider, model + choice + Overrides{"End time=7"});
  unsigned n_changes = 0;
  double largest_jump = 0;
  double residual = 0;
  bool had_inertia = false;
  rig.run([&] {
    const EnergyBudget &energy = rig.state().energy;
    if (rig.scheme.evolution().has_inertia() != had_inertia) {
      had_inertia = !had_inertia;
      ++n_changes;
      keep_largest(largest_jump, std::abs(energy.residual * energy.work - residual));
    }
    residual = energy.residual * energy.work;
  });
  CHECK(n_changes >= 4);
  // The waves that are dropped have a good part of the damped energy.
  CHECK(largest_jump < 1e-3 * rig.state().energy.damping);
}

} // namespace faultnet::tests
