#include "base/point_arithmetic.h"
#include "plugin/catalogue.h"
#include "support/rig.h"

namespace faultnet::tests {
namespace {

/// The error of a damped standing shear wave across a locked fault, between held top and bottom.
double standing_wave_error(const Overrides &overrides, double viscous_time, double end) {
  const double number = M_PI / 1.1;
  const double decay = viscous_time * std::pow(100 * number, 2) / 2;
  const double frequency = std::sqrt(std::pow(100 * number, 2) - decay * decay);
  const bool is_antiplane = overrides[0] == "Deformation=antiplane";
  const std::string rest = is_antiplane ? "" : "; 0";
  Rig rig(blocks,
          overrides +
              Overrides{"End time=" + text(end), "Time integration/Step control=fixed",
                        "Material/Viscous time=" + text(viscous_time), "Faults/Locked segments=1",
                        "Faults/Sliding=small", "Solver/Tolerance=1e-9",
                        "Material/Initial velocity=cos(pi * y / 1.1)" + rest,
                        "Boundary top/Velocity=0" + rest, "Boundary bottom/Velocity=0" + rest,
                        "Boundary left/Velocity=free" + rest,
                        "Boundary right/Velocity=free" + rest});
  rig.run();
  double square = 0;
  double count = 0;
  for (const BodyFields &body : rig.bodies())
    for (std::size_t i = 0; i < body.points.size(); ++i, ++count) {
      const double exact =
          std::cos(number * body.points[i][1]) * std::exp(-decay * end) * std::sin(frequency * end);
      square += std::pow(frequency * body.displacement[i][is_antiplane ? 2 : 0] - exact, 2);
    }
  return std::sqrt(square / count);
}

/// The root-mean-square errors of the displacement and the stress under a wavy load, which passes
/// through a locked fault in three dimensions. The displacement is the gradient of a harmonic
/// function.
std::array<double, 2> wavy_load_errors(const Overrides &overrides) {
  const double a = M_PI / 6;
  const double b = M_PI / 4;
  const double k = std::hypot(a, b);
  const std::string x = text(a) + " * (x + 1.5)";
  const std::string y = text(b) + " * (y + 1)";
  const auto load = [&](double factor, const std::string &along_x, const std::string &along_y) {
    return text(2e7 * factor) + " * " + along_x + "(" + x + ") * " + along_y + "(" + y + ")";
  };
  const double height = 2.5;
  Rig rig(
      blocks,
      distorted_blocks(0, 0) + overrides +
          Overrides{
              "Faults/Locked segments=1", "Faults/Sliding=small",
              "Time integration/Model name=newmark", "Solver/Model name=tnnmg",
              "Boundary bottom/Velocity=free; free; 0", "Boundary left/Velocity=0; free; free",
              "Boundary right/Velocity=free; 0; 0", "Boundary front/Velocity=free; 0; free",
              "Boundary back/Velocity=0; free; 0",
              "Boundary top/Traction=" + load(-1e-6 * a * k * std::sinh(k * height), "sin", "cos") +
                  ";" + load(-1e-6 * b * k * std::sinh(k * height), "cos", "sin") + ";" +
                  load(1e-6 * k * k * std::cosh(k * height), "cos", "cos")});
  std::array<double, 2> squares{};
  std::array<double, 2> counts{};
  for (const BodyFields &body : rig.bodies()) {
    for (std::size_t i = 0; i < body.points.size(); ++i, ++counts[0]) {
      const Point p = body.points[i] + Point{1.5, 1, height / 2};
      const Point exact =
          1e-6 * Point{-a * std::sin(a * p[0]) * std::cos(b * p[1]) * std::cosh(k * p[2]),
                       -b * std::cos(a * p[0]) * std::sin(b * p[1]) * std::cosh(k * p[2]),
                       k * std::cos(a * p[0]) * std::cos(b * p[1]) * std::sinh(k * p[2])};
      squares[0] += std::pow(norm(body.displacement[i] - exact), 2);
    }
    for (std::size_t c = 0; c < body.stress.size(); ++c, ++counts[1]) {
      Point p = {1.5, 1, height / 2};
      for (unsigned v = 0; v < body.points_per_cell; ++v)
        p = p + 1. / body.points_per_cell * body.points[body.cells[c * body.points_per_cell + v]];
      squares[1] += std::pow(body.stress[c][2] - 20 * k * k * std::cos(a * p[0]) *
                                                     std::cos(b * p[1]) * std::cosh(k * p[2]),
                             2);
    }
  }
  return {std::sqrt(squares[0] / counts[0]), std::sqrt(squares[1] / counts[1])};
}

} // namespace

TEST_CASE("In three dimensions the orders hold across non-matching sides with hanging nodes") {
  const Overrides matching = {"Geometry/Distorted blocks/Layered blocks/Thicknesses=1.25, 1.25"};
  // The dual functions of quadratic triangles span constants but not linear tractions, which costs
  // half an order where the sides do not match.
  const auto [kind, degree, order] =
      GENERATE_COPY(table<Overrides, int, double>({{hanging_nodes, 1, 2},
                                                   {hanging_nodes, 2, 3},
                                                   {hanging_nodes, 3, 4},
                                                   {tetrahedra("0, 1") + matching, 2, 3},
                                                   {tetrahedra("0, 1"), 2, 2.5}}));
  const int first = degree == 1 ? 2 : degree == 2 ? 1 : 0;
  std::array<std::array<double, 2>, 2> errors{};
  for (int k = 0; k < 2; ++k)
    errors[k] = wavy_load_errors(kind + of_degree(degree) +
                                 Overrides{"Mesh/Global refinements=" + std::to_string(first + k)});
  INFO(kind.back() << ", degree " << degree);
  CHECK(std::log2(errors[0][0] / errors[1][0]) > order - 0.3);
  CHECK(std::log2(errors[0][1] / errors[1][1]) > order - 1.3);
}

TEST_CASE("The order in space is the degree plus one, with and without viscosity") {
  const double viscous_time = GENERATE(0., 1e-3);
  const auto [kind, degree] = GENERATE(
      table<Overrides, int>({{{"Deformation=plane strain"}, 1},
                             {{"Deformation=plane strain", "Mesh/Cell shape=triangles"}, 1},
                             {{"Deformation=antiplane"}, 1},
                             {{"Deformation=plane strain"}, 2},
                             {{"Deformation=plane strain", "Mesh/Cell shape=triangles"}, 2},
                             {{"Deformation=antiplane"}, 3},
                             {{"Deformation=antiplane"}, 4}}));
  std::array<double, 2> errors{};
  for (int k = 0; k < 2; ++k)
    errors[k] = standing_wave_error(
        kind + Overrides{"Time integration/Model name=newmark",
                         "Mesh/Polynomial degree=" + std::to_string(degree),
                         degree > 2 ? "Maximum time step=1e-6" : "Maximum time step=1e-5",
                         "Mesh/Global refinements=" + std::to_string(k + (degree == 1   ? 2
                                                                          : degree == 2 ? 1
                                                                                        : 0))},
        viscous_time, 0.01);
  INFO(kind.back() << ", degree " << degree << ": " << errors[0] << ", " << errors[1]);
  CHECK(std::log2(errors[0] / errors[1]) > degree + 0.7);
}

TEST_CASE("The integrators have their order in time, with and without viscosity") {
  const double viscous_time = GENERATE(0., 1e-3);
  const auto [name, order] = GENERATE(table<std::string, double>(
      {{"automatic", 2}, {"newmark", 2}, {"generalized alpha", 2}, {"backward euler", 1}}));
  std::array<double, 2> errors{};
  for (int k = 0; k < 2; ++k)
    errors[k] = standing_wave_error(
        {"Deformation=antiplane", "Mesh/Polynomial degree=4", "Mesh/Global refinements=1",
         "Time integration/Model name=" + name, "Maximum time step=" + text(1e-4 / (k + 1))},
        viscous_time, 0.006);
  INFO(name << ": " << errors[0] << ", " << errors[1]);
  CHECK(std::log2(errors[0] / errors[1]) == Approx(order).margin(0.15));
}

TEST_CASE("The state discretizations have their order in a velocity ramp") {
  const auto [name, order] =
      GENERATE(table<std::string, double>({{"exact", 2}, {"backward euler", 1}}));
  const std::string law = GENERATE("dieterich", "custom");
  std::array<double, 3> states{};
  for (int k = 0; k < 3; ++k) {
    Rig rig(
        shear_rig,
        {"End time=4", "Boundary top/Velocity=1e-6 * (1 + t^2)",
         "Material/Initial velocity=if(y > 0, 1e-6, 0)", "Material/Viscous time=0.01",
         "Body 1/Initial velocity=0", "Body 2/Initial velocity=1e-6",
         "Faults/State discretization=" + name, "Faults/Friction law=" + law,
         "Faults/Custom/Friction coefficient=0.6 + 0.01 * log(V / 1e-6) + 0.005 * log(theta / 10)",
         "Faults/Custom/State rate=1 - (V * theta / 1e-5)^2", "Solver/Tolerance=1e-10",
         "Time integration/Step control=fixed", "Maximum time step=" + text(0.005 / (1 << k))});
    rig.run();
    states[k] = rig.mean(&FaultFields::state);
  }
  CHECK(std::log2((states[0] - states[1]) / (states[1] - states[2])) == Approx(order).margin(0.15));
}

TEST_CASE("The step control sees a short pulse of load in a long quiet run") {
  const std::string load = GENERATE("Boundary top/Velocity=1e-3 * exp(-((t - 700) / 2)^2)",
                                    "Faults/Prescribed slip rate=-1e-3 * exp(-((t - 700) / 2)^2)");
  const bool is_boundary = load[0] == 'B';
  Rig rig(blocks, {"Deformation=antiplane", "End time=1000", "Boundary bottom/Velocity=0",
                   "Boundary top/Velocity=0", load,
                   is_boundary ? "Faults/Locked segments=1" : "Faults/Prescribed segments=1",
                   "Time integration/Model name=generalized alpha"});
  rig.run();
  CHECK(rig.mean(&FaultFields::shear_stress) ==
        Approx(1e7 / 1.1 * 2e-3 * std::sqrt(M_PI)).epsilon(1e-3));
}

TEST_CASE("The quasi-dynamic pair has orders 5 and 4, and is stable on the real axis down to -8") {
  const Document document = read_input(blocks, {"Time integration/Model name=quasi-dynamic"});
  const auto integrator = Registry<TimeIntegrator>::create(
      Settings(document).subsection("Time integration"), "Model name", {});
  const Tableau tableau = dynamic_cast<const QuasiDynamicIntegrator &>(*integrator).tableau();
  const auto weighted = [](const Vector &weights, const Vector &values) {
    return local_dot(weights.data(), values.data(), weights.size());
  };

  // Butcher's conditions. Every rooted tree is a smaller one with one more subtree at its root.
  struct Tree {
    Vector at_stages;
    /// The product of its subtrees' densities.
    double density;
  };
  std::vector<std::vector<Tree>> trees = {{}, {{Vector(tableau.error.size(), 1), 1}}};
  for (int order = 2; order <= 5; ++order) {
    trees.emplace_back();
    for (int size = 1; size < order; ++size)
      for (const Tree &subtree : trees[size])
        for (Tree tree : trees[order - size]) {
          for (std::size_t i = 0; i < tree.at_stages.size(); ++i)
            tree.at_stages[i] *= i == 0 ? 0 : weighted(tableau.rows[i - 1], subtree.at_stages);
          tree.density *= size * subtree.density;
          trees[order].push_back(tree);
        }
  }
  for (int order = 1; order <= 5; ++order) {
    double estimate = 0;
    for (const Tree &tree : trees[order]) {
      CHECK(std::abs(weighted(tableau.rows.back(), tree.at_stages) - 1 / (order * tree.density)) <
            1e-15);
      keep_largest(estimate, std::abs(weighted(tableau.error, tree.at_stages)));
    }
    CHECK((order < 5 ? estimate < 1e-15 : estimate > 1e-4));
  }

  for (int k = 1; k <= 80; ++k) {
    Vector stages = {1};
    for (const Vector &row : tableau.rows)
      stages.push_back(1 - 0.1 * k * weighted(row, stages));
    CHECK(std::abs(stages.back()) < 1);
  }
}

} // namespace faultnet::tests
