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

std::string rounded(Point direction, unsigned dimension) {
  for (double &component : direction)
    component = std::round(100 * component) / 100 + 0.;
  return format(direction, dimension);
}

/// The body of a side, or else where it lies.
std::string side_name(const Fault &fault, bool is_upper, unsigned dimension) {
  const SlipConvention &convention = fault.convention;
  if (!convention.lower_body.empty())
    return "'" + (is_upper ? convention.upper_body : convention.lower_body) + "'";
  std::vector<std::string> names;
  for (const Point &normal : convention.normals)
    if (const std::string name =
            norm(normal) > 0 ? "toward " + rounded((is_upper ? 1. : -1.) * normal, dimension)
            : is_upper       ? "outside"
                             : "inside";
        std::count(names.begin(), names.end(), name) == 0)
      names.push_back(name);
  return "the rock " + join(names, ", or on other pieces ");
}

std::string describe_sides(const ContactMap &map, const Fault &fault) {
  const FaultNetwork &network = *map.network;
  const std::string start = "The lower side of fault " + fault.name + " is " +
                            (fault.convention.lower_body.empty() ? "" : "body ") +
                            side_name(fault, false, network.dimension) + ". Positive slip ";
  if (network.n_components == 2)
    return start +
           (fault.convention.left_lateral_is_positive ? "is left-lateral." : "is right-lateral.");
  const std::string moves =
      start + "moves " +
      (fault.convention.lower_body.empty() ? "the other side"
                                           : side_name(fault, true, network.dimension));
  if (network.n_components == 1)
    return moves + (fault.convention.lower_body.empty() ? " along +z." : " toward +z.");
  // The rows of a fault whose meshed side is the upper one point against the tangents.
  const double sign = fault.convention.is_meshed_side_upper ? -1 : 1;
  const std::string first = rounded(sign * mean_axis(map, fault, 0), 3);
  return moves + " along the tangents, on average " + first + " and " +
         rounded(sign * mean_axis(map, fault, 1), 3) + ".";
}

/// Empty for a fault that can slide far.
std::string describe_limits(const FaultNetwork &network, const Fault &fault) {
  std::vector<std::string> features;
  if (fault.other_side != OtherSide::meshed)
    features.push_back(
        std::string(fault.other_side == OtherSide::mirror ? "a mirror image" : "a rigid wall") +
        " for its " + (fault.convention.is_meshed_side_upper ? "lower" : "upper") + " side");
  if (fault.has_tips)
    features.emplace_back(network.dimension == 2 ? "a tip" : "a buried edge");
  if (fault.has_junctions)
    features.emplace_back("a junction");
  return features.empty() ? ""
                          : " It has " + join(features, " and ") +
                                (network.n_components > 1 ? ", so its sliding is small." : ".");
}

} // namespace

std::vector<std::string> describe_slip_conventions(const ContactMap &undeformed) {
  const FaultNetwork &network = *undeformed.network;
  std::vector<std::string> lines;
  for (const Fault &fault : network.faults) {
    lines.push_back(describe_sides(undeformed, fault) + describe_limits(network, fault));
    // In plane strain, the sign of slip does not depend on the sides.
    if (fault.convention.is_in_doubt && network.n_components != 2)
      lines.push_back("Warning: turned by a few degrees, fault " + fault.name +
                      " would have the other lower side, and slip of the other sign. Name that "
                      "side's body or direction in Geometry/Gmsh/Lower sides.");
  }
  return lines;
}

void serialize_slip_conventions(Archive archive, const Settings &top_level,
                                const FaultNetwork &network) {
  for (std::size_t f = 0; f < network.faults.size(); ++f) {
    const Fault &fault = network.faults[f];
    const std::string name = "slip convention " + std::to_string(f);
    if (archive.is_loading() && !archive.contains(name))
      continue;
    const bool is_reversed = network.n_components == 2 && fault.convention.left_lateral_is_positive;
    const std::string now = "the lower side " + side_name(fault, false, network.dimension) +
                            (fault.other_side == OtherSide::mirror ? " in a half model" : "") +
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
