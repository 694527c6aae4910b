#include "plugin/catalogue.h"
#include "solver/rate_solver.h"
#include "support/rig.h"

#include <random>

namespace faultnet::tests {
namespace {

enum class Regime { stuck, sliding, mixed };

/// One step's problem with a frozen state: the upper body is displaced, and pushed along the fault.
struct Step {
  Step(const std::string &input, const Overrides &overrides, double duration, Regime regime,
       double shift)
      : rig(input, overrides), network(rig.faults.network), conditions(rig.faults.conditions),
        bulk(rig.bulk), law(conditions.friction, network.n_nodes, network.n_components),
        state(rig.state()) {
    const unsigned n = network.n_components;
    Vector displacement(network.points.size() * n);
    for (std::size_t i = network.n_nodes; i < network.points.size(); ++i)
      displacement[n * i] = shift;
    const auto map = std::make_shared<ContactMap>(rig.mortar.map(displacement));
    ContactRules rules(rig.faults, rig.scales);
    rules.end_settling(state, *rig.mortar.undeformed);
    const Stage stage{duration, {1, duration / 2, 0, duration / 2}};
    const ContactKinematics at_rest(rig.faults, rig.mortar, true);
    for (std::size_t f = 0; f < conditions.friction.size(); ++f)
      rules.for_step(f, state, {*map, stage, 0, *conditions.loads(0), at_rest}, law);
    law.curves.freeze(state.friction_state);
    law.curves.set_normal_stress(state.normal_stress);

    problem = {{2 / duration, 1, duration / 2}, map,  Vector(state.load.size()),
               Vector(state.force.size()),      &law, 1e-5};
    Vector drive(state.force.size());
    for (unsigned node = 0; node < network.n_nodes; ++node) {
      const double x = network.points[node][0];
      const double friction = regime == Regime::stuck     ? 0.3
                              : regime == Regime::sliding ? 0.8
                                                          : 0.55 + 0.25 * std::sin(2 * x);
      law.strengths[node] = 1e4 * map->areas[node];
      for (unsigned k = 0; k < n; ++k)
        drive[node * n + k] = -(k == 0 ? friction : 0.1 * std::cos(x)) * law.strengths[node];
    }
    map->add_force(drive, problem.residual);
  }

  std::unique_ptr<RateSolver> solver(const std::string &name) const {
    return Registry<RateSolver>::create(rig.settings.subsection("Solver"), "Model name", name,
                                        SolverContext(bulk, rig.faults));
  }

  /// Zero, or random with velocities over six decades.
  RateSolution start(unsigned seed) const {
    std::mt19937 random(seed);
    const double size =
        seed == 0 ? 0 : std::pow(10., std::uniform_real_distribution<double>(-6, 0)(random));
    RateSolution solution{Vector(state.load.size()),
                          Response(network.n_nodes, network.n_components)};
    for (std::size_t dof = 0; dof < state.load.size(); ++dof)
      solution.increment[dof] = bulk.boundary.is_dirichlet[dof] == 0
                                    ? size * std::normal_distribution<double>()(random)
                                    : 0;
    for (double &jump : solution.response.jump)
      jump = size * std::normal_distribution<double>()(random);
    return solution;
  }

  /// The friction potential of the logarithmic law is V (coefficient - a), up to a constant.
  double energy(const RateSolution &solution) const {
    const Vector &v = solution.increment;
    Vector product(v.size());
    bulk.matrices.combination(problem.factors).apply(v.data(), product.data());
    double sum = bulk.bodies.dofs.dot(v, product) / 2 - bulk.bodies.dofs.dot(v, problem.residual);
    const unsigned n = network.n_components;
    for (unsigned node = 0; node < network.n_nodes; ++node) {
      const FaultFriction &fault = conditions.friction_at(node);
      const double *jump = &solution.response.jump[std::size_t{node} * n];
      const double rate = std::max(std::hypot(jump[0], n == 3 ? jump[1] : 0), 1e-100);
      sum += law.strengths[node] * rate *
             (fault.law->coefficient(
                  {node - fault.first_node, rate, 1e4, &state.friction_state[node]}) -
              0.01);
      if (const double compliance = law.compliances[(node + 1) * n - 1]; compliance > 0)
        sum += jump[n - 1] * jump[n - 1] / (2 * compliance);
    }
    return sum;
  }

  Rig rig;
  const FaultNetwork &network;
  const FaultConditions &conditions;
  const Bulk &bulk;
  InterfaceLaw law;
  State state;
  RateProblem problem;
};

const Overrides non_matching = {"Geometry/Layered blocks/Thicknesses=1, 0.7",
                                "Mesh/Cell size at faults=0.07", "Gravity=0",
                                "Faults/Normal stress=1e4", "Faults/Initial state=1"};
const Overrides solid =
    non_matching + Overrides{"Dimension=3", "Geometry/Layered blocks/Width=1",
                             "Mesh/Cell size at faults=0.45", "Boundary top/Velocity=0; 0; 0",
                             "Boundary bottom/Velocity=0; 0; 0"};

} // namespace

TEST_CASE("TNNMG never raises the energy, from random starts") {
  const Regime regime = GENERATE(Regime::stuck, Regime::sliding, Regime::mixed);
  const double duration = GENERATE(1e-4, 1e-1);
  const bool is_solid = GENERATE(false, true);
  const Step step(
      slider, (is_solid ? solid : non_matching) + Overrides{"Solver/Tnnmg/Maximum iterations=1"},
      duration, regime, 0.113);
  for (unsigned seed = 1; seed <= 3; ++seed) {
    INFO("regime " << static_cast<int>(regime) << ", step " << duration << ", solid " << is_solid
                   << ", seed " << seed);
    const auto solver = step.solver("tnnmg");
    RateSolution solution = step.start(seed);
    double before = std::numeric_limits<double>::infinity();
    bool has_converged = false;
    for (unsigned iteration = 0; iteration < 100 && !has_converged; ++iteration) {
      has_converged = solver->solve(step.problem, solution).failure == nullptr;
      const double after = step.energy(solution);
      REQUIRE(after <= before + 1e-11 * std::abs(after) + 1e-20);
      before = after;
    }
    CHECK(has_converged);
  }
}

TEST_CASE("TNNMG with each correction gives the condensed solver's step") {
#ifdef FAULTNET_WITH_MUELU
  const std::string correction = GENERATE("geometric multigrid", "ml", "muelu");
#else
  const std::string correction = GENERATE("geometric multigrid", "ml");
#endif
  const Regime regime = GENERATE(Regime::stuck, Regime::sliding, Regime::mixed);
  const auto [mesh, shift] = GENERATE(
      table<Overrides, double>({{non_matching, 0},
                                {non_matching + Overrides{"Mesh/Cell shape=triangles"}, 0.113},
                                {non_matching + Overrides{"Mesh/Polynomial degree=2"}, -0.41},
                                {solid, 0.113}}));
  INFO(correction << ", regime " << static_cast<int>(regime) << ", " << mesh.back());
  const Step step(slider, mesh + Overrides{"Solver/Tnnmg/Linear correction=" + correction}, 1e-2,
                  regime, shift);
  RateSolution direct = step.start(0);
  RateSolution iterated = step.start(7);
  REQUIRE(step.solver("condensed")->solve(step.problem, direct).failure == nullptr);
  REQUIRE(step.solver("tnnmg")->solve(step.problem, iterated).failure == nullptr);
  double traction_error = 0;
  double rate_error = 0;
  for (std::size_t row = 0; row < direct.response.force.size(); ++row) {
    const std::size_t node = row / step.rig.faults.network.n_components;
    keep_largest(traction_error,
                 std::abs(direct.response.force[row] - iterated.response.force[row]) /
                     step.rig.faults.network.areas[node]);
    if (step.problem.map->areas[node] > 0.25 * step.rig.faults.network.areas[node])
      keep_largest(rate_error, std::abs(std::log(direct.response.slip_rate[node] /
                                                 iterated.response.slip_rate[node])));
  }
  CHECK(traction_error < 10 * step.problem.tolerance);
  CHECK(rate_error < 1e-5);
}

TEST_CASE("TNNMG's iterations grow by at most half over three refinements") {
  const std::string input = GENERATE(as<std::string>(), slider, "prm/layered.prm");
  const double duration = GENERATE(1e-5, 1e-3, 1e-1);
  std::vector<unsigned> counts;
  for (const char *refinements : {"0", "3"}) {
    const Step step(input,
                    {std::string("Mesh/Global refinements=") + refinements,
                     "Mesh/Cell size at faults=0.125", "Gravity=0", "Faults/Normal stress=1e4",
                     "Faults/Initial state=1", "Solver/Model name=tnnmg"},
                    duration, Regime::mixed, 0);
    RateSolution solution = step.start(0);
    const SolveReport report = step.solver("tnnmg")->solve(step.problem, solution);
    REQUIRE(report.failure == nullptr);
    counts.push_back(report.n_iterations);
  }
  INFO(input << ", step " << duration << ": " << counts[0] << " and " << counts[1]
             << " iterations");
  CHECK(counts[1] <= 1.5 * counts[0]);
}

TEST_CASE(
    "Both solvers settle a side that is held only afterwards, and go on once all contact is lost") {
  const Overrides solver = {GENERATE("Solver/Model name=condensed", "Solver/Model name=tnnmg"),
                            "Boundary bottom/Velocity=0; 0", "Mesh/Global refinements=1"};
  const Overrides weighted =
      solver + Overrides{"Gravity=9.81", "Faults/Normal stress=initial equilibrium"};
  const Vector pressure = Rig(blocks, weighted + Overrides{"Boundary left/Velocity=free; 0",
                                                           "Boundary left/Free while settling=y"})
                              .fault()
                              .normal_stress;
  CHECK_THAT(pressure, Catch::Approx(Rig(blocks, weighted).fault().normal_stress).epsilon(1e-6));

  Rig rig(blocks, solver + Overrides{"Material/Viscous time=2e-3",
                                     "Boundary top/Velocity=min(t, 1); 0", "End time=4"});
  rig.run();
  CHECK(rig.fault().areas == Vector(pressure.size()));
}

TEST_CASE("Steps that miss the end time by round-off end there, and keep their length") {
  const std::string control = GENERATE("fixed", "embedded", "step doubling");
  const double length = GENERATE(0.1, 0.07, 0.3);
  Rig rig(shear_rig, {"Time integration/Step control=" + control, "Time integration/Tolerance=1",
                      "Boundary top/Velocity=1e-6", "End time=" + text(10 * length),
                      "Maximum time step=" + text(length),
                      "Time integration/First time step=" + text(length)});
  std::vector<double> lengths;
  rig.run([&] { lengths.push_back(rig.state().time_step); });
  INFO(control);
  CHECK(lengths == std::vector<double>(10, length));
  CHECK(rig.state().time == 10 * length);
}

TEST_CASE("A node that a boundary holds after settling takes its neighbour's contact pressure") {
  const std::string integrator = GENERATE("newmark", "quasi-dynamic");
  Rig rig(blocks, {"Time integration/Model name=" + integrator, "Gravity=9.81",
                   "Faults/Normal stress=coupled", "Boundary bottom/Velocity=0; 0",
                   "Boundary left/Velocity=0; 0", "Boundary left/Free while settling=x, y",
                   "Mesh/Global refinements=1"});
  const Vector pressure = rig.fault().normal_stress;
  CHECK(pressure[0] == Approx(pressure[1]).epsilon(1e-12));
}

TEST_CASE("Step doubling does not ask for loads past the end time") {
  Rig rig(shear_rig,
          {"Time integration/Step control=step doubling", "Time integration/Tolerance=1e-3",
           "Boundary top/Velocity=1e-5 * sqrt(1 - t / 40)"});
  rig.run();
  CHECK(rig.mean(&FaultFields::slip) + (rig.mean(&FaultFields::shear_stress) - 6e6) / 1e10 ==
        Approx(4e-4 * 2 / 3).epsilon(1e-3));
}

TEST_CASE("All ways to solve and to choose steps give the same first event") {
  const FirstEvent reference(
      Rig(slider, coarse_event + Overrides{"Time integration/Tolerance=2e-5"}));
  const Overrides method =
      GENERATE(Overrides{"Solver/Model name=automatic"}, Overrides{"Solver/Model name=tnnmg"},
               Overrides{"Solver/Condensed/Dense rows=0"},
               Overrides{"Solver/Coupling=fixed point", "Solver/Fixed point/Tolerance=1e-4"},
               Overrides{"Time integration/Model name=generalized alpha"},
               Overrides{"Time integration/Step control=step doubling",
                         "Time integration/Tolerance=1e-3", "Maximum time step=0.1"},
               Overrides{"Time integration/Contact geometry=previous", "Maximum time step=0.1"});
  INFO(method[0]);
  const FirstEvent event(Rig(slider, coarse_event + method));
  CHECK(reference.peak > 5e-3);
  CHECK(event.onset == Approx(reference.onset).margin(0.01));
  CHECK(event.peak == Approx(reference.peak).epsilon(0.02));
  CHECK(event.slip == Approx(reference.slip).epsilon(0.02));
}

} // namespace faultnet::tests
