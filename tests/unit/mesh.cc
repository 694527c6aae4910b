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
