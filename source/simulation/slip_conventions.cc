#include "simulation/slip_conventions.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "mortar/tangents.h"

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

/// Checkpoints without a record of their conventions had these. A Gmsh fault's lower side faced up,
/// however steep the fault, and each node chose the axis of its first tangent for itself.
void check_first_conventions(const Settings &top_level, const Model &model, std::size_t f) {
  const FaultTraces &fault = model.traces.faults[f];
  const unsigned dimension = model.traces.dimension;
  const Settings geometry = top_level.subsection("Geometry");
  const Point normal =
      dimension == 2 ? model.bodies.faults[f].mean_normal : mean_axis(model, fault, 2);
  if (geometry.choice("Model name") == "gmsh" &&
      !geometry.subsection("Gmsh").is_set("Upper sides") &&
      normal[dimension - 1] + 1e-3 * normal[0] + 1e-6 * normal[1] < 0)
    top_level.fail("Resume computation",
                   "In the checkpoint, the lower side of fault " + fault.name + " is body " +
                       body_name(model, fault.upper) + ", and now it is " +
                       body_name(model, fault.lower) +
                       ". Name the first in Geometry/Gmsh/Lower sides and set "
                       "Checkpointing/Allow changed model = true, or start afresh.");
  for (auto [node, end] = fault.lower.entries(); node < end && dimension == 3; ++node) {
    const Point own_normal = axis_at(model, node, 2);
    const Point first = along_plane(TangentRule::axis_for(own_normal), own_normal);
    // A boundary turns the tangents of its nodes by up to 45 degrees.
    const char *held = &model.mortar.is_held[3 * node];
    if (dot(first, axis_at(model, node, 0)) < (held[0] + held[1] > 0 ? 0.7 : 1 - 1e-8))
      top_level.fail("Resume computation",
                     "In the checkpoint, the tangents jump at a bend, and on " +
                         model.traces.describe(node) +
                         " they differ from those that now follow the bend. Its slip and stress "
                         "do not fit this run. Start afresh.");
  }
}

} // namespace

std::vector<std::string> describe_slip_conventions(const Model &model) {
  std::vector<std::string> lines;
  for (const FaultTraces &fault : model.traces.faults)
    lines.push_back(describe(model, fault));
  return lines;
}

void keep_slip_conventions(Archive archive, const Settings &top_level, const Model &model) {
  for (std::size_t f = 0; f < model.traces.faults.size(); ++f) {
    const FaultTraces &fault = model.traces.faults[f];
    const std::string name = "slip convention " + std::to_string(f);
    if (archive.is_loading() && !archive.contains(name)) {
      check_first_conventions(top_level, model, f);
      continue;
    }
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
