#include "simulation/slip_conventions.h"

#include "base/format.h"
#include "base/point_arithmetic.h"

#include <algorithm>

namespace faultnet {
namespace {

/// The mean over a fault of a row's axis: a tangent, or the normal.
Point mean_axis(const ContactMap &map, const Fault &fault, unsigned k) {
  const FaultNetwork &network = *map.network;
  Point sum{};
  double area = 0;
  for (auto [node, end] = fault.lower.entries(); node < end; ++node) {
    for (unsigned c = 0; c < network.n_components; ++c)
      sum[c] += network.areas[node] * map.axis(node * network.n_components + k)[c];
    area += network.areas[node];
  }
  network.ranks().sum(sum.data(), sum.size());
  return (1 / network.ranks().sum(area)) * sum;
}

/// Out of the lower body.
Point mean_normal(const FaultNetwork &network, std::size_t fault) {
  const auto &[points, facets] = network.surfaces[fault];
  Point sum{};
  for (const VertexList &facet : facets) {
    const Point edge = points[facet[1]] - points[facet[0]];
    sum = sum + (facet.size() == 2 ? cross({0, 0, 1}, edge)
                                   : cross(edge, points[facet[2]] - points[facet[0]]));
  }
  return unit(sum);
}

std::string body_name(const Bodies &bodies, const FaultSide &side) {
  return "'" + bodies.list[side.body].name + "'";
}

std::string describe(const Bodies &bodies, const ContactMap &map, const Fault &fault) {
  const FaultNetwork &network = *map.network;
  const std::string start = "The lower side of fault " + fault.name + " is body " +
                            body_name(bodies, fault.lower) + ". Positive slip ";
  if (network.n_components == 2)
    return start + (fault.sense < 0 ? "is left-lateral." : "is right-lateral.");
  const std::string moves = start + "moves " + body_name(bodies, fault.upper);
  if (network.n_components == 1)
    return moves + " toward +z.";
  const auto direction = [&](unsigned k) {
    Point mean = mean_axis(map, fault, k);
    for (double &component : mean)
      component = std::round(100 * component) / 100 + 0.;
    return format(mean, 3);
  };
  const std::string first = direction(0);
  return moves + " along the tangents, on average " + first + " and " + direction(1) + ".";
}

/// Whether a Gmsh fault that is turned by a few degrees could get the other side as its lower one.
bool is_side_in_doubt(const FaultNetwork &network, std::size_t f) {
  const Point normal = mean_normal(network, f);
  const auto is_near_change = [](double slope, double next) {
    return std::abs(std::abs(slope) - 0.1) < 0.05 && slope * next < 0;
  };
  const double up = normal[network.dimension - 1];
  return is_near_change(up, std::abs(normal[0]) > 0.1 ? normal[0] : normal[1]) ||
         (std::abs(up) < 0.1 && is_near_change(normal[0], normal[1]));
}

} // namespace

std::vector<std::string> describe_slip_conventions(const Settings &top_level, const Bodies &bodies,
                                                   const ContactMap &undeformed) {
  const FaultNetwork &network = *undeformed.network;
  const Settings geometry = top_level.subsection("Geometry");
  const bool is_by_rule =
      geometry.choice("Model name") == "gmsh" && !geometry.subsection("Gmsh").is_set("Lower sides");
  std::vector<std::string> lines;
  for (std::size_t f = 0; f < network.faults.size(); ++f) {
    const Fault &fault = network.faults[f];
    lines.push_back(describe(bodies, undeformed, fault));
    // In plane strain, the sign of slip does not depend on the sides.
    if (is_by_rule && network.n_components != 2 && is_side_in_doubt(network, f))
      lines.push_back("Warning: turned by a few degrees, fault " + fault.name +
                      " would have the other lower side, and slip of the other sign. Name that "
                      "side's body in Geometry/Gmsh/Lower sides.");
  }
  return lines;
}

void serialize_slip_conventions(Archive archive, const Settings &top_level, const Bodies &bodies,
                                const FaultNetwork &network) {
  for (std::size_t f = 0; f < network.faults.size(); ++f) {
    const Fault &fault = network.faults[f];
    const std::string name = "slip convention " + std::to_string(f);
    if (archive.is_loading() && !archive.contains(name))
      continue;
    const bool is_reversed = network.n_components == 2 && fault.sense < 0;
    const std::string now = "the lower side " + body_name(bodies, fault.lower) +
                            (is_reversed ? " and left-lateral slip as positive" : "");
    std::string stored = now;
    archive.keep(name, stored);
    if (stored != now)
      top_level.fail("Resume computation",
                     join({"Fault", fault.name, "has", stored, "in the checkpoint, but", now,
                           "now. Undo that change, or start afresh."},
                          " "));
  }
}

} // namespace faultnet
