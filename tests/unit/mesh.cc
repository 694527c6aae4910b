#include "base/point_arithmetic.h"
#include "bulk/node_hierarchy.h"
#include "mesh/coarse_mesh.h"
#include "support/rig.h"

#include <numeric>

namespace faultnet::tests {

TEST_CASE("The paper's meshes have its vertex counts, with either cell shape") {
  const std::string shape = GENERATE("as given", "triangles");
  for (const auto &[input, expected] :
       {std::pair(slider, 1274U), std::pair<std::string, unsigned>("prm/layered.prm", 4057)}) {
    const Rig rig(input, {"Mesh/Cell shape=" + shape});
    CHECK(rig.meshed.n_vertices == expected);
  }
}

TEST_CASE("Every multigrid level passes on linear fields, in the degree and in the cell size") {
  const auto [kind, degree, n_levels] = GENERATE(table<Overrides, int, std::size_t>(
      {{hanging_nodes + Overrides{"Mesh/Global refinements=1"}, 1, 2},
       {hanging_nodes, 3, 2},
       {hanging_nodes, 4, 3},
       {tetrahedra("0") + Overrides{"Mesh/Global refinements=1"}, 2, 2},
       {{"Mesh/Global refinements=2", "Mesh/Cell shape=triangles"}, 2, 3}}));
  INFO(kind.back() << ", degree " << degree);
  const Document document = read_input(blocks, distorted_blocks(0.1, 1) + kind + of_degree(degree));
  const Settings settings(document);
  const Bodies bodies(settings, make_coarse_mesh(settings), Communicator(MPI_COMM_SELF));
  const unsigned n = bodies.n_components;
  Vector fine;
  for (const Point &position : bodies.positions)
    for (unsigned c = 0; c < n; ++c)
      fine.push_back(dot(position, {1. + c, 0.3, -2}) + c);
  const std::vector<Coarsening> sequence = coarsening_sequence(bodies, 0);
  CHECK(sequence.size() == n_levels);
  for (const auto &[kept, prolongation] : sequence) {
    Vector coarse;
    for (const int node : kept)
      coarse.insert(coarse.end(), &fine[node * n], &fine[node * n] + n);
    prolongation.apply_add(-1, coarse.data(), fine.data());
    CHECK(std::sqrt(local_dot(fine.data(), fine.data(), fine.size())) < 1e-10);
    fine = coarse;
  }
}

TEST_CASE("The initial equilibrium and the overburden carry the weight") {
  const std::string kind = GENERATE("initial equilibrium", "overburden", "coupled");
  Rig rig("prm/layered.prm", {"Faults/Normal stress=" + kind, "Mesh/Cell size at faults=0.2"});
  CHECK(rig.mean(&FaultFields::normal_stress) == Approx(5000 * 9.81 * 1.69).epsilon(1e-5));
  CHECK(std::abs(rig.mean(&FaultFields::shear_stress)) < 1e-3);
}

TEST_CASE("Any two elastic constants give the same material") {
  const Overrides constants = {"Young's modulus=2.5e7", "Bulk modulus=5e7/3",
                               "Shear modulus=1e7",     "First Lame parameter=1e7",
                               "Poisson ratio=0.25",    "P wave speed=sqrt(3e4)",
                               "S wave speed=100"};
  for (std::size_t i = 0; i < constants.size(); ++i)
    for (std::size_t j = 0; j < i; ++j) {
      if (i == 6 && j == 2)
        continue;
      INFO(constants[i] << " and " << constants[j]);
      const Rig rig(blocks, {"Material/Shear modulus=", "Material/Poisson ratio=",
                             "Material/" + constants[i], "Material/" + constants[j]});
      CHECK(rig.faults.rock.materials[0][0].lambda == Approx(1e7));
      CHECK(rig.faults.rock.materials[0][0].shear_modulus == Approx(1e7));
    }
}

} // namespace faultnet::tests
