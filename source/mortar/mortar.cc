#include "mortar/mortar.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "base/profile.h"
#include "mortar/mortar_integrals.h"
#include "mortar/tangents.h"

#include <algorithm>
#include <numeric>

namespace faultnet {
namespace {

/// Sums the entries of each node. Their total is its area, since shape functions add up to one.
Rows compress(const std::vector<MortarEntry> &entries, const TraceSide &side, Vector &areas) {
  std::vector<int> ends(side.n_nodes + 1);
  for (const MortarEntry &entry : entries) {
    ++ends[entry.node - side.first_node + 1];
    areas[entry.node] += entry.value;
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<const MortarEntry *> by_node(entries.size());
  for (const MortarEntry &entry : entries)
    by_node[ends[entry.node - side.first_node]++] = &entry;

  Rows rows;
  rows.starts.reserve(ends.size());
  rows.columns.reserve(entries.size() / 2);
  rows.values.reserve(entries.size() / 2);
  for (std::size_t i = 0; i < side.n_nodes; ++i) {
    double &area = areas[side.first_node + i];
    area = std::max(area, 0.);
    const double scale = 1 / area;
    for (int k = i > 0 ? ends[i - 1] : 0; k < ends[i] && area > 0; ++k) {
      const double weight = by_node[k]->value * scale;
      const int column = static_cast<int>(by_node[k]->column);
      const auto place =
          std::find(rows.columns.begin() + rows.starts.back(), rows.columns.end(), column);
      if (place != rows.columns.end())
        rows.values[place - rows.columns.begin()] += weight;
      else if (std::abs(weight) > 1e-15)
        rows.add(column, weight);
    }
    rows.end_row();
  }
  return rows;
}

void find_normals(const TraceSide &side, unsigned dimension, const std::vector<Point> &positions,
                  std::vector<Point> &normals) {
  Point *const own = &normals[side.first_node];
  std::fill_n(own, side.n_nodes, Point{});
  for (std::size_t f = 0; f < side.n_faces(); ++f) {
    const unsigned *nodes = side.face(f);
    const unsigned n = side.nodes_per_face;
    const Point diagonal = positions[nodes[n - 1]] - positions[nodes[0]];
    // Weighted by area, so that a uniform pressure on a curved fault balances at each node.
    const Point normal = dimension == 2
                             ? Point{-diagonal[1], diagonal[0], 0}
                             : cross(diagonal, positions[nodes[2]] - positions[nodes[1]]);
    for (unsigned i = 0; i < n; ++i)
      normals[nodes[i]] = normals[nodes[i]] + normal;
  }
  std::transform(own, own + side.n_nodes, own, unit);
}

/// Each thread has its own, since neighbouring parts of one would move between their caches.
struct Workspace {
  std::vector<Point> displaced, normals;
  std::vector<MortarEntry> entries;
};

Rows stack(const std::vector<Rows> &parts) {
  Rows all;
  std::size_t n_entries = 0;
  for (const Rows &part : parts)
    n_entries += part.columns.size();
  all.columns.reserve(n_entries);
  all.values.reserve(n_entries);
  for (const Rows &part : parts) {
    const int offset = all.starts.back();
    std::transform(part.starts.begin() + 1, part.starts.end(), std::back_inserter(all.starts),
                   [&](int start) { return start + offset; });
    all.columns.insert(all.columns.end(), part.columns.begin(), part.columns.end());
    all.values.insert(all.values.end(), part.values.begin(), part.values.end());
  }
  return all;
}

} // namespace

Mortar::Mortar(const Traces &traces, const Vector &held, const Settings &geometry)
    : full_areas(traces.n_fault_nodes), trace_areas(traces.points.size()),
      supporting_areas(trace_areas.size(), std::numeric_limits<double>::infinity()),
      spacings(full_areas), is_held(full_areas.size() * traces.n_components), neighbours(traces),
      traces(traces), frames(full_areas.size()), first_gaps(full_areas) {
  std::vector<Point> normals(traces.n_fault_nodes);
  for (const FaultTraces &fault : traces.faults) {
    const TraceSide &side = fault.lower;
    find_normals(side, traces.dimension, traces.points, normals);
    for (const TraceSide *either : {&side, &fault.upper})
      for (std::size_t f = 0; f < either->n_faces(); ++f)
        for (unsigned i = 0; i < either->nodes_per_face; ++i) {
          const unsigned node = either->face(f)[i];
          const double share = nodal_area(*either, traces, f, i);
          trace_areas[node] += share;
          supporting_areas[node] = std::min(supporting_areas[node], share / 2);
        }
    for (std::size_t f = 0; f < side.n_faces(); ++f) {
      const unsigned *nodes = side.face(f);
      const double edge =
          traces.dimension == 2
              ? norm(traces.points[nodes[side.nodes_per_face - 1]] - traces.points[nodes[0]]) /
                    (side.nodes_per_face - 1)
              : norm(traces.points[nodes[1]] - traces.points[nodes[0]]);
      for (unsigned i = 0; i < side.nodes_per_face; ++i)
        spacings[nodes[i]] = std::max(spacings[nodes[i]], edge);
    }
  }
  std::copy_n(trace_areas.begin(), full_areas.size(), full_areas.begin());
  const bool is_by_node = traces.dimension == 3 && geometry.choice("Tangent rule") == "0.1.0";
  for (const FaultTraces &fault : traces.faults) {
    const TangentRule rule(fault.lower, normals, full_areas);
    for (auto [node, end] = fault.lower.entries(); node < end; ++node)
      choose_frame(node, normals[node],
                   is_by_node ? TangentRule::axis_for(normals[node]) : rule.guide(normals[node]),
                   &held[node * traces.n_components]);
  }

  for (char &level : is_held) {
    is_held_while_settling.push_back(level == 2 ? 1 : 0);
    level = level > 0 ? 1 : 0;
  }

  ContactMap first = map(Vector(std::size_t{traces.n_components} * traces.bulk_layout.n_owned()),
                         std::vector<char>(traces.faults.size()));
  check_contact(first, geometry);
  // Curved sides with different meshes are apart by the meshing error, which is no opening.
  first_gaps.swap(first.gaps);
  undeformed = std::make_shared<ContactMap>(std::move(first));
}

// A held direction must be one of the node's rows. If it is oblique to the fault, it cannot be,
// and the node is left to the boundary altogether.
void Mortar::choose_frame(unsigned node, Point normal, const Point &guide, const double *held) {
  constexpr double aligned = 0.99;
  const unsigned n = traces.n_components;
  char *held_rows = &is_held[std::size_t{node} * n];
  if (n == 1) {
    frames[node] = {Point{1, 0, 0}, Point{}, normal};
    held_rows[0] = static_cast<char>(held[0]);
    return;
  }
  Point snapped = normal;
  std::optional<Point> held_tangent;
  for (unsigned c = 0; c < n; ++c) {
    Point direction{};
    direction[c] = 1;
    if (held[c] != 0 && std::abs(normal[c]) > aligned) {
      snapped = std::copysign(1., normal[c]) * direction;
    } else if (held[c] != 0) {
      snapped[c] = 0;
      held_tangent = direction;
    }
  }
  const bool is_oblique = !(dot(unit(snapped), normal) > aligned);
  if (!is_oblique)
    normal = unit(snapped);

  Point first = traces.faults[traces.fault_of(node)].sense * cross(normal, {0, 0, 1});
  if (n == 3) {
    first = along_plane(guide, normal);
    if (held_tangent && !is_oblique) {
      const Point turned = std::abs(dot(first, *held_tangent)) > M_SQRT1_2
                               ? *held_tangent
                               : cross(*held_tangent, normal);
      first = std::copysign(1., dot(turned, first)) * turned;
    }
  }
  frames[node] = {first, cross(normal, first), normal};
  for (unsigned k = 0; k < n; ++k)
    for (unsigned c = 0; c < n; ++c)
      if (held[c] != 0 && (is_oblique || std::abs(frames[node][k + 1 == n ? 2 : k][c]) > aligned))
        held_rows[k] = std::max(held_rows[k], static_cast<char>(held[c]));
}

void Mortar::write_axes(unsigned node, const Point &normal, double *axes) const {
  const unsigned n = traces.n_components;
  const char *held_rows = &is_held[std::size_t{node} * n];
  std::array<Point, 3> frame = frames[node];
  if (n == 2 && held_rows[0] + held_rows[1] == 0) {
    const double sense = cross(frame[0], frame[2])[2];
    frame = {Point{normal[1], -normal[0], 0}, Point{}, normal};
    frame[0] = std::copysign(1., sense) * frame[0];
  } else if (n == 3 && held_rows[2] == 0 && held_rows[0] + held_rows[1] < 2) {
    // The frame turns with the normal, but only about a held tangent if there is one.
    const unsigned pivot = held_rows[0] != 0 ? 0 : 1;
    frame[2] =
        held_rows[pivot] != 0 ? unit(normal - dot(normal, frame[pivot]) * frame[pivot]) : normal;
    if (pivot == 1)
      frame[0] = unit(cross(frame[1], frame[2]));
    frame[1] = cross(frame[2], frame[0]);
  }
  for (unsigned k = 0; k < n; ++k)
    for (unsigned c = 0; c < n; ++c)
      axes[k * n + c] = frame[k + 1 == n && n > 1 ? 2 : k][c];
}

/// Returns the fault's weights, and writes the rest of its part into the map.
Rows Mortar::map_fault(const FaultTraces &fault, const Vector &displacement, bool moves,
                       ContactMap &map) const {
  const std::size_t n = traces.n_components;
  thread_local Workspace workspace;
  auto &[displaced, normals, entries] = workspace;
  displaced.resize(traces.points.size());
  normals.resize(traces.n_fault_nodes);
  entries.clear();
  for (const TraceSide *side : {&fault.lower, &fault.upper})
    for (auto [i, end] = side->entries(); i < end; ++i) {
      displaced[i] = traces.points[i];
      for (unsigned c = 0; c < n && n > 1; ++c)
        displaced[i][c] += displacement[i * n + c];
    }
  const std::vector<Point> &positions = moves ? displaced : traces.points;
  find_normals(fault.lower, traces.dimension, positions, normals);
  (traces.dimension == 2 ? integrate_curves
                         : integrate_surfaces)(fault, {traces, positions, normals}, entries);
  Rows weights = compress(entries, fault.lower, map.areas);
  for (unsigned i = 0, node = fault.lower.first_node; i < fault.lower.n_nodes; ++i, ++node) {
    write_axes(node, normals[node], &map.axes[node * n * n]);
    Point distance{};
    for (int k = weights.starts[i]; k < weights.starts[i + 1]; ++k)
      distance = distance + weights.values[k] * (displaced[weights.columns[k]] - displaced[node]);
    if (map.areas[node] > 0)
      map.gaps[node] = dot(distance, normals[node]) - first_gaps[node];
  }
  return weights;
}

ContactMap Mortar::map(const Vector &displacement, const std::vector<char> &moves) const {
  return map_traces(traces.gather(displacement), moves);
}

ContactMap Mortar::map_traces(const Vector &displacement, const std::vector<char> &moves) const {
  const Timed timed(Activity::contact_map);
  const unsigned n = traces.n_components;
  const std::size_t n_nodes = traces.n_fault_nodes;
  ContactMap result{n, {}, Vector(n_nodes), Vector(n_nodes * n * n), Vector(n_nodes)};
  std::vector<Rows> weights(traces.faults.size());
  traces.visit([&](std::size_t f) {
    weights[f] = map_fault(traces.faults[f], displacement, moves[f] != 0, result);
  });
  result.weights = stack(weights);
  return result;
}

void Mortar::check_contact(const ContactMap &map, const Settings &geometry) const {
  for (const FaultTraces &fault : traces.faults) {
    const unsigned first = fault.lower.first_node;
    const std::string problem = "The sides of fault '" + fault.name + "' do not touch";
    bool is_covered = false;
    for (unsigned node = first; node < first + fault.lower.n_nodes; ++node) {
      is_covered = is_covered || is_supported(map, node);
      if (is_supported(map, node) && std::abs(map.gaps[node]) > spacings[node] / 10)
        geometry.fail("Model name",
                      problem + ": at " + format(traces.points[node], traces.dimension) + " they " +
                          (map.gaps[node] > 0 ? "are apart" : "overlap") + " by " +
                          format(std::abs(map.gaps[node]), 3) +
                          " m. Move the bodies together, or mesh a curved fault more finely.");
    }
    if (!is_covered)
      geometry.fail("Model name",
                    problem + ": one is at " + format(traces.points[first], traces.dimension) +
                        ", the other at " +
                        format(traces.points[fault.upper.first_node], traces.dimension) + ".");
  }
}

} // namespace faultnet
