#include "simulation/slip_conventions.h"

#include "base/format.h"
#include "base/point_arithmetic.h"

#include <algorithm>

namespace faultnet {
namespace {

/// In three dimensions: a node's first tangent, second tangent or normal.
Point axis_at(const Model &model, std::size_t node, unsigned k) {
  const double *axis = model.mortar.undeformed->axis(3 * node + k);
  return {axis[0], axis[1], axis[2]};
}

Point mean_axis(const Model &model, const FaultTraces &fault, unsigned k) {
  Point sum{};
  double area = 0;
  for (auto [node, end] = fault.lower.entries(); node < end; ++node) {
    sum = sum + model.mortar.full_areas[node] * axis_at(model, node, k);
    area += model.mortar.full_areas[node];
  }
  return (1 / area) * sum;
}

std::string body_name(const Model &model, const TraceSide &side) {
  return "'" + model.bodies.list[side.body].name + "'";
}

std::string describe(const Model &model, const FaultTraces &fault) {
  const std::string start = "The lower side of fault " + fault.name + " is body " +
                            body_name(model, fault.lower) + ". Positive slip ";
  if (model.traces.n_components == 2)
    return start + (fault.sense < 0 ? "is left-lateral." : "is right-lateral.");
  const std::string moves = start + "moves " + body_name(model, fault.upper);
  if (model.traces.n_components == 1)
    return moves + " toward +z.";
  const auto direction = [&](unsigned k) {
    Point mean = mean_axis(model, fault, k);
    for (double &component : mean)
      component = std::round(100 * component) / 100 + 0.;
    return format(mean, 3);
  };
  return moves + " along the tangents, on average " + direction(0) + " and " + direction(1) + ".";
}

/// Whether a Gmsh fault that is turned by a few degrees could get the other side as its lower one.
bool is_side_in_doubt(const Model &model, std::size_t f) {
  const unsigned dimension = model.traces.dimension;
  const Point normal = unit(dimension == 2 ? model.traces.faults[f].mean_normal
                                           : mean_axis(model, model.traces.faults[f], 2));
  const auto is_near_change = [](double slope, double next) {
    return std::abs(std::abs(slope) - 0.1) < 0.05 && slope * next < 0;
  };
  const double up = normal[dimension - 1];
  return is_near_change(up, std::abs(normal[0]) > 0.1 ? normal[0] : normal[1]) ||
         (std::abs(up) < 0.1 && is_near_change(normal[0], normal[1]));
}

} // namespace

std::vector<std::string> describe_slip_conventions(const Settings &top_level, const Model &model) {
  const Settings geometry = top_level.subsection("Geometry");
  const bool is_by_rule =
      geometry.choice("Model name") == "gmsh" && !geometry.subsection("Gmsh").is_set("Lower sides");
  std::vector<std::string> lines;
  for (std::size_t f = 0; f < model.traces.faults.size(); ++f) {
    const FaultTraces &fault = model.traces.faults[f];
    lines.push_back(describe(model, fault));
    // In plane strain, the sign of slip does not depend on the sides.
    if (is_by_rule && model.traces.n_components != 2 && is_side_in_doubt(model, f))
      lines.push_back("Warning: turned by a few degrees, fault " + fault.name +
                      " would have the other lower side, and slip of the other sign. Name that "
                      "side's body in Geometry/Gmsh/Lower sides.");
  }
  return lines;
}

void keep_slip_conventions(Archive archive, const Settings &top_level, const Model &model) {
  for (std::size_t f = 0; f < model.traces.faults.size(); ++f) {
    const FaultTraces &fault = model.traces.faults[f];
    const std::string name = "slip convention " + std::to_string(f);
    if (archive.is_loading() && !archive.contains(name))
      continue;
    const bool is_reversed = model.traces.n_components == 2 && fault.sense < 0;
    const std::string now = "the lower side " + body_name(model, fault.lower) +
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
