#include "postprocess/boundary_means.h"

namespace faultnet {

std::vector<BoundaryMeans> boundary_means(const BoundaryConditions &boundary, const State &state,
                                          std::vector<BoundaryGauge::Reading> readings) {
  const FaultNetwork &network = *state.map->network;
  const Vector given = boundary.given_forces(state.time);
  for (std::size_t g = 0; g < readings.size(); ++g)
    readings[g].reaction += given[g];
  network.ranks().sum_members(readings);
  std::vector<BoundaryMeans> all;
  for (std::size_t g = 0; g < readings.size(); ++g) {
    const BoundaryGauge &gauge = boundary.gauges[g];
    BoundaryMeans &means =
        all.emplace_back(BoundaryMeans{gauge.boundary,
                                       network.n_components == 1 ? 'z' : "xyz"[gauge.component],
                                       readings[g].reaction / gauge.area,
                                       readings[g].displacement,
                                       {}});
    if (gauge.platen && boundary.platens.list[*gauge.platen].velocity) {
      means.load_point = state.load_points.displacement[*gauge.platen];
      means.traction +=
          boundary.platens.list[*gauge.platen].stiffness * (*means.load_point - means.displacement);
    }
  }
  return all;
}

} // namespace faultnet
