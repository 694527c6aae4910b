#include "mortar/traces.h"

#include "algebra/block_kernels.h"
#include "base/format.h"
#include "base/point_arithmetic.h"
#include "base/threads.h"
#include "mesh/coarse_mesh.h"

#include <algorithm>

namespace faultnet {
namespace {

/// The faces end to end, as far as they form one open curve.
std::vector<BoundaryFace> chain(const std::vector<BoundaryFace> &faces) {
  std::map<int, const BoundaryFace *> starting_at;
  for (const BoundaryFace &face : faces)
    starting_at[face.terms[0].node] = &face;
  std::map<int, const BoundaryFace *> heads = starting_at;
  for (const BoundaryFace &face : faces)
    heads.erase(face.terms.back().node);
  std::vector<BoundaryFace> result;
  for (auto next = heads.empty() ? starting_at.end() : starting_at.find(heads.begin()->first);
       next != starting_at.end() && result.size() < faces.size();
       next = starting_at.find(result.back().terms.back().node))
    result.push_back(*next->second);
  return result;
}

/// Calls visit(entry on the traces, entry in the bulk) for a fault's nodes on this rank.
template <typename Visitor>
void for_each_own_entry(const Traces &traces, const FaultTraces &fault, const Visitor &visit) {
  const int first = traces.bulk_layout.first();
  const auto n_owned = static_cast<std::size_t>(traces.bulk_layout.n_owned());
  with_block_size(static_cast<int>(traces.n_components), [&](auto size) {
    constexpr std::size_t n = size;
    for (const TraceSide *side : {&fault.lower, &fault.upper})
      for (auto [i, end] = side->entries(); i < end; ++i)
        if (const auto local = static_cast<std::size_t>(traces.bulk_nodes[i] - first);
            local < n_owned)
          for (std::size_t c = 0; c < n; ++c)
            visit(i * n + c, local * n + c);
  });
}

void gather_own(const Traces &traces, const FaultTraces &fault, const Vector &bulk, Vector &trace) {
  for_each_own_entry(traces, fault, [&](std::size_t i, std::size_t dof) { trace[i] = bulk[dof]; });
}

} // namespace

void FaultTraces::clear(Vector &trace, unsigned per_node) const {
  lower.entries(per_node).clear(trace);
  upper.entries(per_node).clear(trace);
}

Traces::Traces(const CoarseMesh &mesh, const Bodies &bodies, const Settings &geometry)
    : dimension(bodies.dimension), n_components(bodies.n_components), bulk_layout(bodies.nodes) {
  faults.resize(mesh.faults.size());
  for (const bool is_upper : {false, true}) {
    n_fault_nodes = points.size();
    for (std::size_t f = 0; f < faults.size(); ++f) {
      const FaultMesh &outline = mesh.faults[f];
      faults[f].name = outline.name;
      faults[f].sense = outline.left_lateral_is_positive ? -1 : 1;
      if (dimension == 2)
        faults[f].mean_normal = mean_normal(mesh.bodies[outline.lower.body], outline.lower.faces);
      TraceSide &side = is_upper ? faults[f].upper : faults[f].lower;
      side.body = is_upper ? outline.upper.body : outline.lower.body;
      std::vector<BoundaryFace> faces =
          gather_faces(bodies, fault_side_name(f, is_upper), !is_upper);
      if (dimension == 2) {
        const std::vector<BoundaryFace> curve = chain(faces);
        if (curve.size() != faces.size())
          geometry.fail("Model name",
                        "On body '" + bodies.list[side.body].name + "', fault '" + faults[f].name +
                            "' is closed or in pieces near " +
                            format((curve.empty() ? faces : curve).back().points[1], 2) +
                            ". Make each open piece a fault of its own.");
        faces = curve;
      }

      side.first_node = points.size();
      side.nodes_per_face = faces[0].terms.size();
      std::map<int, unsigned> numbers;
      for (const BoundaryFace &face : faces)
        for (unsigned i = 0; i < face.terms.size(); ++i) {
          const auto [place, is_new] = numbers.emplace(face.terms[i].node, points.size());
          if (is_new) {
            points.push_back(face.points[i]);
            bulk_nodes.push_back(face.terms[i].node);
          }
          side.faces.push_back(place->second);
        }
      side.n_nodes = numbers.size();
    }
  }
}

Vector Traces::gather(const Vector &bulk) const {
  Vector trace(points.size() * n_components);
  for (const FaultTraces &fault : faults)
    gather_own(*this, fault, bulk, trace);
  bulk_layout.communicator().sum(trace.data(), trace.size());
  return trace;
}

void Traces::scatter_add(double factor, const Vector &trace, Vector &bulk) const {
  for (const FaultTraces &fault : faults)
    scatter_add(fault, factor, trace, bulk);
}

void Traces::visit(const std::function<void(std::size_t)> &work) const {
  if (bulk_layout.communicator().size() == 1)
    return run_in_parallel(faults.size(), work);
  for (std::size_t f = 0; f < faults.size(); ++f)
    work(f);
}

void Traces::gather_and_visit(const Vector &bulk,
                              const std::function<void(std::size_t, const Vector &)> &work) const {
  if (bulk_layout.communicator().size() == 1)
    return run_in_parallel(faults.size(), [&](std::size_t f) {
      thread_local Vector own;
      own.resize(points.size() * n_components);
      gather_own(*this, faults[f], bulk, own);
      work(f, own);
    });
  const Vector trace = gather(bulk);
  for (std::size_t f = 0; f < faults.size(); ++f)
    work(f, trace);
}

void Traces::scatter_add(const FaultTraces &fault, double factor, const Vector &trace,
                         Vector &bulk) const {
  for_each_own_entry(*this, fault,
                     [&](std::size_t i, std::size_t dof) { bulk[dof] += factor * trace[i]; });
}

std::size_t Traces::fault_of(unsigned fault_node) const {
  std::size_t f = 0;
  while (fault_node >= faults[f].lower.first_node + faults[f].lower.n_nodes)
    ++f;
  return f;
}

std::string Traces::describe(unsigned fault_node) const {
  return "fault " + faults[fault_of(fault_node)].name + " at " +
         format(points[fault_node], dimension);
}

} // namespace faultnet
