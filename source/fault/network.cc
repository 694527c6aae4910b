#include "fault/network.h"

#include "algebra/block_kernels.h"
#include "base/format.h"
#include "base/point_arithmetic.h"

#include <deal.II/base/exceptions.h>

#include <algorithm>
#include <limits>
#include <set>

namespace faultnet {
namespace {

/// Sets the nodes' indices, and returns which rank owns which.
Layout count_by_rank(std::vector<WholeSide> &sides, const Layout &bulk) {
  int n_owned = 0;
  for (const WholeSide &side : sides)
    for (const NodeRecord &node : side.nodes)
      n_owned += bulk.owns(node.bulk_node) ? 1 : 0;
  Layout layout(bulk.communicator(), n_owned);
  std::vector<int> next(bulk.communicator().size());
  for (std::size_t rank = 1; rank < next.size(); ++rank)
    next[rank] = layout.end_of(static_cast<int>(rank) - 1);
  for (WholeSide &side : sides)
    for (NodeRecord &node : side.nodes)
      node.index = next[bulk.owner(node.bulk_node)]++;
  return layout;
}

} // namespace

FaultNetwork::FaultNetwork(const SplitMesh &mesh, const Bodies &bodies,
                           std::vector<WholeSide> &wholes)
    : dimension(bodies.dimension), n_components(bodies.n_components),
      n_tangents(std::max(n_components - 1, 1U)), first_bulk_node(bodies.nodes.first()),
      layout(bodies.nodes), exchange(layout, {}) {
  const std::size_t n_faults = mesh.faults.size();
  layout = count_by_rank(wholes, bodies.nodes);

  std::vector<FaultSide> sides;
  for (const WholeSide &whole : wholes) {
    FaultSide &side = sides.emplace_back(FaultSide{whole.element});
    side.first_node = points.size();
    side.first_global_node = whole.first_global_node;
    side.n_global_nodes = whole.nodes.size();
    for (const NodeRecord &node : whole.nodes)
      if (layout.owns(node.index))
        add_node(node);
    side.n_nodes = points.size() - side.first_node;
  }
  n_nodes = sides[n_faults].first_node;
  n_owned = points.size();

  for (std::size_t f = 0; f < n_faults; ++f) {
    Fault &fault = faults.emplace_back(Fault{mesh.faults[f].name, sides[f], sides[n_faults + f],
                                             mesh.faults[f].other_side, mesh.faults[f].convention});
    for (const std::size_t side : {f, n_faults + f})
      for (const NodeRecord &node : wholes[side].nodes) {
        fault.has_tips = fault.has_tips || node.kind == NodeKind::tip;
        fault.has_junctions = fault.has_junctions || node.kind == NodeKind::junction;
      }

    take_faces(wholes[f], false, fault.lower);
    take_faces(wholes[n_faults + f], true, fault.upper);
    fault_of.insert(fault_of.end(), fault.lower.n_nodes, f);
    surfaces.push_back({{}, wholes[f].facets(), wholes[f].handovers});
    for (const NodeRecord &node : wholes[f].nodes)
      surfaces.back().points.push_back(node.position);
  }
  connect_ghosts();
  measure_faces();
}

unsigned FaultNetwork::add_node(const NodeRecord &record) {
  if (!layout.owns(record.index))
    if (const auto [known, is_new] = ghost_numbers.emplace(record.global, points.size()); !is_new)
      return known->second;
  points.push_back(record.position);
  bulk_nodes.push_back(record.bulk_node);
  global_nodes.push_back(record.global);
  indices.push_back(record.index);
  kinds.push_back(record.kind);
  return points.size() - 1;
}

NodeRecord FaultNetwork::record_of(unsigned node) const {
  return {global_nodes[node], indices[node], bulk_nodes[node], points[node], kinds[node]};
}

void FaultNetwork::add_term(FaultSide &side, TraceFace::Term term, const NodeRecord &node) {
  if (layout.owns(node.index)) {
    term.node = node.index - layout.first();
    term.place = term.node - side.first_node;
  } else {
    term.node = add_node(node);
    const auto [place, is_new] =
        ghost_places.emplace(node.global, side.n_nodes + side.ghosts.size());
    if (is_new)
      side.ghosts.push_back(term.node);
    term.place = place->second;
  }
  side.faces.back().terms.push_back(term);
}

// Each rank integrates all faces that its nodes' weak values depend on, and so need not add up
// integrals with its neighbours. Those are the faces of the nodes, of the neighbours that may be
// cross points, of the tips and junctions whose heirs they are, and of the other parents of hanging
// nodes.
void FaultNetwork::take_faces(const WholeSide &whole, bool is_upper, FaultSide &side) {
  std::vector<bool> is_needed;
  for (const NodeRecord &node : whole.nodes)
    is_needed.push_back(layout.owns(node.index));
  for (const Handover &handover : whole.handovers)
    is_needed[handover.node] = is_needed[handover.node] || is_needed[handover.heir];
  const auto has_any = [](const BoundaryFace &face, const std::vector<bool> &marks) {
    return std::any_of(face.terms.begin(), face.terms.end(),
                       [&](const BoundaryFace::Term &term) { return marks[term.node]; });
  };
  const auto add_neighbours = [&](bool only_parents) {
    const std::vector<bool> before = is_needed;
    for (const BoundaryFace &face : whole.faces)
      if (has_any(face, before))
        for (const BoundaryFace::Term &term : face.terms)
          is_needed[term.node] = is_needed[term.node] || term.hangs || !only_parents;
  };
  if (!is_upper && side.element.degree > 1)
    add_neighbours(false);
  if (!is_upper)
    add_neighbours(true);
  for (unsigned number = 0; number < whole.faces.size(); ++number)
    if (has_any(whole.faces[number], is_needed)) {
      side.faces.push_back(
          {number, whole.faces[number].sheet, {}, side.bends_of(whole.faces[number].points)});
      for (const BoundaryFace::Term &term : whole.faces[number].terms)
        add_term(side, {term.shape, term.hangs, 0, 0, term.weight}, whole.nodes[term.node]);
    }

  const auto place_of = [&](const NodeRecord &node) {
    return layout.owns(node.index) ? node.index - layout.first() - side.first_node
                                   : ghost_places.at(node.global);
  };
  for (const auto &[node, heir, share, kind] : whole.handovers)
    if (layout.owns(whole.nodes[heir].index))
      side.handovers.push_back(
          {place_of(whole.nodes[node]), place_of(whole.nodes[heir]), share, kind});
}

void FaultNetwork::connect_ghosts() {
  exchange = GhostExchange(layout, {indices.begin() + n_owned, indices.end()});
}

void FaultNetwork::measure_faces() {
  areas.resize(n_owned);
  supporting_areas.resize(n_owned, std::numeric_limits<double>::infinity());
  spacings.resize(n_nodes);
  for (const Fault &fault : faults)
    for (const FaultSide *side : {&fault.lower, &fault.upper})
      for (const TraceFace &face : side->faces) {
        const FaceCorners corners = side->corners_of(face, points);
        FaceElement::Values shares = side->shape_integrals(face, points);
        for (double &share : shares)
          share /= fault.slip_factor();
        for (const auto &[shape, hangs, node, place, weight] : face.terms) {
          if (node >= n_owned)
            continue;
          areas[node] += weight * shares[shape];
          if (!hangs)
            supporting_areas[node] = std::min(supporting_areas[node], shares[shape] / 2);
          if (node < n_nodes)
            spacings[node] =
                std::max(spacings[node], norm(corners[1] - corners[0]) / side->element.degree);
        }
      }
  for (unsigned node = 0; node < n_owned; ++node) {
    Assert(areas[node] > 0, dealii::ExcMessage("Every shape function has a positive integral."));
    supporting_areas[node] = std::min(supporting_areas[node], areas[node] / 2);
  }
  update_ghosts(supporting_areas, 1);
}

void FaultNetwork::update_ghosts(Vector &trace, unsigned per_node) const {
  AssertIndexRange(std::size_t{n_owned} * per_node, trace.size() + 1);
  trace.resize(points.size() * per_node);
  exchange.update(trace.data(), trace.data() + std::size_t{n_owned} * per_node, per_node);
}

void FaultNetwork::update_ghosts(std::vector<Point> &trace) const {
  trace.resize(points.size());
  auto *coordinates = reinterpret_cast<double *>(trace.data());
  exchange.update(coordinates, coordinates + 3 * std::size_t{n_owned}, 3);
}

void FaultNetwork::compress(Vector &trace, unsigned per_node) const {
  AssertDimension(trace.size(), points.size() * per_node);
  const std::size_t n_entries = std::size_t{n_owned} * per_node;
  exchange.compress(trace.data(), trace.data() + n_entries, per_node);
  trace.resize(n_entries);
}

Vector FaultNetwork::trace_of(const Vector &bulk) const {
  Vector trace = owned_trace_of(bulk);
  update_ghosts(trace, n_components);
  return trace;
}

Vector FaultNetwork::owned_trace_of(const Vector &bulk) const {
  Vector trace;
  trace.reserve(points.size() * n_components);
  trace.resize(std::size_t{n_owned} * n_components);
  with_block_size(static_cast<int>(n_components), [&](auto n) {
    for (std::size_t node = 0; node < n_owned; ++node)
      for (int c = 0, dof = (bulk_nodes[node] - first_bulk_node) * n; c < n; ++c)
        trace[node * n + c] = bulk[dof + c];
  });
  return trace;
}

void FaultNetwork::add_to_bulk(double factor, const Vector &trace, Vector &bulk) const {
  AssertIndexRange(std::size_t{n_owned} * n_components, trace.size() + 1);
  with_block_size(static_cast<int>(n_components), [&](auto n) {
    for (std::size_t node = 0; node < n_owned; ++node)
      for (int c = 0, dof = (bulk_nodes[node] - first_bulk_node) * n; c < n; ++c)
        bulk[dof + c] += factor * trace[node * n + c];
  });
}

void FaultNetwork::pack_upper_face(unsigned fault, const TraceFace &face,
                                   std::vector<FaceRecord> &records) const {
  for (const TraceFace::Term &term : face.terms)
    records.push_back({fault, face.number, face.sheet, term, record_of(term.node)});
}

void FaultNetwork::add_upper_faces(const std::vector<FaceRecord> &records) {
  std::set<std::pair<unsigned, unsigned>> known;
  for (unsigned f = 0; f < faults.size() && !records.empty(); ++f)
    for (const TraceFace &face : faults[f].upper.faces)
      known.emplace(f, face.number);
  const std::size_t n_before = points.size();
  for (auto record = records.begin(); record != records.end();) {
    const std::pair key(record->fault, record->face);
    FaultSide &side = faults[key.first].upper;
    const bool is_new = known.insert(key).second;
    if (is_new)
      side.faces.push_back({key.second, record->sheet});
    for (; record != records.end() && std::pair(record->fault, record->face) == key; ++record)
      if (is_new)
        add_term(side, record->term, record->node);
  }
  if (ranks().any(points.size() > n_before))
    connect_ghosts();
}

void FaultNetwork::add_ghosts(const std::vector<unsigned> &global_numbers) {
  std::vector<std::array<unsigned, 2>> requests;
  for (const unsigned global : std::set(global_numbers.begin(), global_numbers.end()))
    if (!local_node(global))
      requests.push_back({global, static_cast<unsigned>(ranks().rank())});
  requests = ranks().gather(requests);
  if (requests.empty())
    return;
  std::vector<std::vector<NodeRecord>> answers(ranks().size());
  for (const auto &[global, asker] : requests)
    if (const unsigned node = local_node(global).value_or(n_owned); node < n_owned)
      answers[asker].push_back(record_of(node));
  for (const NodeRecord &record : ranks().exchange(answers))
    add_node(record);
  connect_ghosts();
}

std::optional<unsigned> FaultNetwork::local_node(unsigned global_node) const {
  const auto end = global_nodes.begin() + n_owned;
  if (const auto owned = std::lower_bound(global_nodes.begin(), end, global_node);
      owned != end && *owned == global_node)
    return owned - global_nodes.begin();
  const auto ghost = ghost_numbers.find(global_node);
  return ghost == ghost_numbers.end() ? std::nullopt : std::optional(ghost->second);
}

unsigned FaultNetwork::locate(const NodalMaximum &maximum) const {
  return over_ranks(maximum).node;
}

NodalMaximum FaultNetwork::over_ranks(const NodalMaximum &maximum) const {
  const bool has_nodes = maximum.node < n_nodes;
  const double largest = ranks().max(has_nodes ? maximum.value : -1);
  return {largest, static_cast<unsigned>(ranks().min(
                       has_nodes && maximum.value == largest ? global_nodes[maximum.node] : ~0U))};
}

double FaultNetwork::value_at(unsigned global_node, const Vector &field) const {
  const unsigned node = local_node(global_node).value_or(n_nodes);
  return ranks().sum(node < n_nodes ? field[node] : 0);
}

std::string FaultNetwork::describe(unsigned global_node) const {
  std::size_t f = 0;
  while (global_node >= faults[f].lower.first_global_node + faults[f].lower.n_global_nodes) {
    ++f;
    AssertIndexRange(f, faults.size());
  }
  return "fault " + faults[f].name + " at " +
         format(surfaces[f].points[global_node - faults[f].lower.first_global_node], dimension);
}

} // namespace faultnet
