#include "fault/processes/wells.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "input/spelling.h"
#include "mesh/shapes.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace faultnet {
namespace {

/// The place on a fault that is nearest to a well.
struct Site {
  const FluidDiffusion::Well *well = nullptr;
  std::size_t fault = 0;
  VertexList facet{};
  Point point{};
  double distance = 1e300;
};

Point position_of(const FluidDiffusion::Well &well, unsigned dimension) {
  const Vector numbers = well.settings.numbers("Position");
  if (numbers.size() != dimension)
    well.settings.fail("Position",
                       "Give " + std::to_string(dimension) + " coordinates, separated by commas.");
  return {numbers[0], numbers[1], dimension == 3 ? numbers[2] : 0};
}

std::vector<Site> find_sites(const FaultNetwork &network,
                             const std::vector<const FluidDiffusion *> &fluids) {
  std::map<std::pair<std::string, Point>, Site> sites;
  for (std::size_t f = 0; f < fluids.size(); ++f)
    for (std::size_t w = 0; fluids[f] != nullptr && w < fluids[f]->wells.size(); ++w) {
      const FluidDiffusion::Well &well = fluids[f]->wells[w];
      const Point position = position_of(well, network.dimension);
      Site &site = sites[{fold(well.name), position}];
      for (const VertexList &facet : network.surfaces[f].facets)
        if (const Point closest =
                closest_point(corners_of(network.surfaces[f].points, facet), position);
            norm(closest - position) < site.distance)
          site = {&well, f, facet, closest, norm(closest - position)};
    }
  std::vector<Site> list;
  list.reserve(sites.size());
  for (const auto &[key, site] : sites)
    list.push_back(site);
  return list;
}

// Around a point source the pressure falls with the logarithm of the distance. A node has that of a
// certain radius, which follows from its neighbours' (Peaceman 1978).
double radius_of_node(const FlowMatrices &matrices, int node, double transmissivity) {
  double sum = -2 * M_PI * transmissivity;
  for (Eigen::SparseMatrix<double>::InnerIterator entry(matrices.conductance, node); entry; ++entry)
    if (entry.row() != node)
      sum -= entry.value() * std::log(norm(matrices.points[entry.row()] - matrices.points[node]));
  return std::exp(sum / matrices.conductance.coeff(node, node));
}

int nearest_unknown(const PlacedWell &well) {
  return std::max_element(well.inflow.begin(), well.inflow.end(),
                          [](const auto &a, const auto &b) { return a.second < b.second; })
      ->first;
}

bool is_shut(const FluidDiffusion::Well &well) {
  return !well.has_pressure && !well.value.varies_in_time() && well.value({}, 0) == 0;
}

/// Whether `other` acts on a node whose pressure `well` gives.
bool overrides(const PlacedWell &well, const PlacedWell &other) {
  const auto is_held = [&](int node) {
    return std::count(well.held.begin(), well.held.end(), node) > 0;
  };
  return other.held.empty() ? is_held(nearest_unknown(other))
                            : std::any_of(other.held.begin(), other.held.end(), is_held);
}

void hold_pressure(const Site &site, const FluidDiffusion &fluid, const FlowMatrices &matrices,
                   unsigned dimension, PlacedWell &placed) {
  const int nearest = nearest_unknown(placed);
  placed.inflow.clear();
  placed.remark +=
      " Its pressure is given at the node at " + format(matrices.points[nearest], dimension) + ".";
  const double radius = dimension == 3 ? site.well->settings.number("Radius") : 0;
  const double transmissivity = fluid.transmissivity(matrices.points[nearest]);
  if (radius > 0 && transmissivity > 0)
    if (const double of_node = radius_of_node(matrices, nearest, transmissivity);
        radius < 0.99 * of_node) {
      placed.conductance = 2 * M_PI * transmissivity / std::log(of_node / radius);
      placed.inflow = {{nearest, placed.conductance}};
      return;
    }
  for (int node = 0; node < static_cast<int>(matrices.points.size()); ++node)
    if (node == nearest || norm(matrices.points[node] - site.point) < (1 + 1e-9) * radius)
      placed.held.push_back(node);
}

} // namespace

std::vector<PlacedWell> place_wells(const FaultNetwork &network,
                                    const std::vector<const FluidDiffusion *> &fluids,
                                    const FlowMatrices &matrices) {
  std::vector<PlacedWell> wells;
  const std::vector<Site> sites = find_sites(network, fluids);
  for (const Site &site : sites) {
    const Corners corners = corners_of(network.surfaces[site.fault].points, site.facet);
    if (site.distance > diameter(corners) / 2)
      site.well->settings.fail("Position",
                               "This is " + format(site.distance, 3) +
                                   " m from the nearest fault with this well's fluid. Move it to " +
                                   format(site.point, network.dimension) + ", for instance.");
    PlacedWell &placed = wells.emplace_back(PlacedWell{site.well->name, site.well->value});
    placed.remark =
        "Well " + site.well->name + " is on fault " + network.faults[site.fault].name + ".";
    for (std::size_t i = 0; i < corners.size(); ++i) {
      Corners opposite = corners;
      opposite[i] = site.point;
      placed.inflow.emplace_back(
          matrices.unknown_of[network.faults[site.fault].lower.first_global_node + site.facet[i]],
          measure(opposite) / measure(corners));
    }
    if (fluids[site.fault]->drained(site.point) != 0)
      site.well->settings.fail(
          "Position", "The fault is drained here, so the well would have no effect. Move it.");
    const int nearest = nearest_unknown(placed);
    placed.rate_of_spreading = matrices.conductance.coeff(nearest, nearest) /
                               matrices.storage[nearest] / (2 * (network.dimension - 1));
    if (site.well->has_pressure)
      hold_pressure(site, *fluids[site.fault], matrices, network.dimension, placed);
  }
  for (const PlacedWell &well : wells)
    for (std::size_t k = 0; k < wells.size(); ++k)
      if (&well != &wells[k] && overrides(well, wells[k]) && !is_shut(*sites[k].well))
        sites[k].well->settings.fail("Position",
                                     "Well " + well.name +
                                         " gives the pressure at the node here. Move the two "
                                         "apart, or refine the fault between them.");
  return wells;
}

} // namespace faultnet
