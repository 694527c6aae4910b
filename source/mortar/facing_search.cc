#include "mortar/facing_search.h"

#include "base/point_arithmetic.h"

#include <algorithm>
#include <limits>

namespace faultnet {
namespace {

/// Of a face's size. Curved sides with different meshes stand apart by less than this, and it is
/// also the margin, as a share of a fault's smallest face.
constexpr double slack = 0.25;

Box box_of(const FaultSide &side, const TraceFace &face, const std::vector<Point> &positions) {
  const FaceCorners corners = side.corners_of(face, positions);
  Box box;
  for (unsigned v = 0; v < side.element.n_corners(); ++v)
    box.include(corners[v]);
  return box;
}

/// The range of some numbers, in a form whose members can all be maximized over the ranks.
struct Extremes {
  void include(double value) {
    highest = std::max(highest, value);
    negated_lowest = std::max(negated_lowest, -value);
  }
  double width() const { return highest + negated_lowest; }

  double highest = std::numeric_limits<double>::lowest();
  double negated_lowest = std::numeric_limits<double>::lowest();
};

double diameter(const std::array<Extremes, 3> &components) {
  return norm({components[0].width(), components[1].width(), components[2].width()});
}

BoxTree tree_of(const FaultSide &side, const std::vector<Point> &positions) {
  std::vector<Box> boxes;
  boxes.reserve(side.faces.size());
  for (const TraceFace &face : side.faces)
    boxes.push_back(box_of(side, face, positions));
  return BoxTree(boxes);
}

} // namespace

void displace(const FaultNetwork &network, const Vector &displacement,
              std::vector<Point> &positions) {
  const std::size_t n = network.n_components;
  positions = network.points;
  for (std::size_t node = 0; node < positions.size() && n > 1; ++node)
    for (std::size_t c = 0; c < n; ++c)
      positions[node][c] += displacement[node * n + c];
}

FacingSearch::FacingSearch(FaultNetwork &network, const FaultConditions &conditions)
    : network(network), conditions(conditions), lists(network.faults.size()),
      searched(std::size_t{network.n_owned} * network.n_components) {
  for (const Fault &fault : network.faults) {
    double smallest = std::numeric_limits<double>::infinity();
    for (const TraceFace &face : fault.lower.faces)
      smallest = std::min(smallest, box_of(fault.lower, face, network.points).diagonal());
    margins.push_back(slack * network.ranks().min(smallest));
  }
  Vector is_due;
  for (const Fault &fault : network.faults)
    is_due.push_back(fault.other_side == OtherSide::meshed ? 1 : 0);
  search(searched, is_due);
}

void FacingSearch::update(const Vector &displacement) {
  Vector is_due(margins.size());
  for (std::size_t f = 0; f < margins.size(); ++f) {
    double largest = 0;
    for (const FaultSide *side : {&network.faults[f].lower, &network.faults[f].upper})
      for (auto [i, end] = side->entries(network.n_components); i < end; ++i)
        largest = std::max(largest, std::abs(displacement[i] - searched[i]));
    // Two faces may approach each other from both sides.
    is_due[f] = conditions.moves[f] != 0 && 2 * largest > margins[f] ? 1 : 0;
  }
  network.ranks().max(is_due.data(), is_due.size());
  if (std::count(is_due.begin(), is_due.end(), 1.) > 0)
    search(displacement, is_due);
}

Vector FacingSearch::largest_openings(const std::vector<Point> &positions) const {
  struct OfFault {
    /// Of each side, along its own normals.
    std::array<Extremes, 2> lift;
    std::array<Extremes, 3> motion, normal;
  };
  std::vector<OfFault> all(network.faults.size());
  for (std::size_t f = 0; f < all.size(); ++f)
    for (const bool is_upper : {false, true}) {
      const FaultSide &side = is_upper ? network.faults[f].upper : network.faults[f].lower;
      for (const TraceFace &face : side.faces) {
        const Point normal = unit(side.area_vector(side.corners_of(face, network.points)));
        for (const TraceFace::Term &term : face.terms) {
          const Point motion = positions[term.node] - network.points[term.node];
          all[f].lift[is_upper ? 1 : 0].include(dot(normal, motion));
          for (unsigned d = 0; d < 3; ++d) {
            all[f].motion[d].include(motion[d]);
            all[f].normal[d].include(normal[d]);
          }
        }
      }
    }
  network.ranks().max(reinterpret_cast<double *>(all.data()),
                      all.size() * sizeof(OfFault) / sizeof(double));
  Vector openings;
  for (std::size_t f = 0; f < all.size(); ++f) {
    const auto &[lower, upper] = all[f].lift;
    // Where a fault may open, slip past a bend does that too.
    openings.push_back(
        std::max(upper.highest + lower.negated_lowest, lower.highest + upper.negated_lowest) +
        (conditions.options[f].opens
             ? diameter(all[f].motion) * std::min(diameter(all[f].normal), 1.)
             : 0));
  }
  return openings;
}

void FacingSearch::fetch_upper_faces(const std::vector<std::vector<Box>> &boxes,
                                     const std::vector<Point> &positions) {
  struct Region {
    unsigned fault;
    int rank;
    Box box;
  };
  const Communicator &ranks = network.ranks();
  std::vector<Region> regions;
  for (unsigned f = 0; f < boxes.size(); ++f)
    for (const Box &box : boxes[f]) {
      if (regions.empty() || regions.back().fault != f)
        regions.push_back({f, ranks.rank(), {}});
      regions.back().box.include(box.lower);
      regions.back().box.include(box.upper);
    }
  std::vector<std::optional<BoxTree>> trees(boxes.size());
  std::vector<std::vector<FaultNetwork::FaceRecord>> outgoing(ranks.size());
  for (const auto &[f, rank, box] : ranks.gather(regions)) {
    const FaultSide &side = network.faults[f].upper;
    if (rank == ranks.rank())
      continue;
    if (!trees[f])
      trees[f] = tree_of(side, positions);
    // The owner of a face's first node speaks for the face.
    for (const unsigned place : trees[f]->overlapping(box))
      if (side.faces[place].terms[0].node < network.n_owned)
        network.pack_upper_face(f, side.faces[place], outgoing[rank]);
  }
  network.add_upper_faces(ranks.exchange(outgoing));
}

void FacingSearch::search(const Vector &displacement, const std::vector<double> &is_due) {
  const unsigned n = network.n_components;
  Vector ghosted = displacement;
  std::vector<Point> positions;
  network.update_ghosts(ghosted, n);
  displace(network, ghosted, positions);
  const Vector openings = largest_openings(positions);
  std::vector<std::vector<Box>> boxes(margins.size());
  for (std::size_t f = 0; f < boxes.size(); ++f)
    for (const TraceFace &face : network.faults[f].lower.faces)
      if (is_due[f] != 0) {
        const Box box = box_of(network.faults[f].lower, face, positions);
        boxes[f].push_back(box.widened(slack * box.diagonal() + openings[f] + margins[f]));
      }

  fetch_upper_faces(boxes, positions);
  network.update_ghosts(ghosted, n);
  displace(network, ghosted, positions);
  for (std::size_t f = 0; f < boxes.size(); ++f) {
    if (is_due[f] == 0)
      continue;
    const Fault &fault = network.faults[f];
    const BoxTree tree = tree_of(fault.upper, positions);
    lists[f].clear();
    for (std::size_t face = 0; face < boxes[f].size(); ++face) {
      std::vector<unsigned> places = tree.overlapping(boxes[f][face]);
      places.erase(std::remove_if(places.begin(), places.end(),
                                  [&](unsigned place) {
                                    return !fault.can_slide_far() &&
                                           fault.upper.faces[place].sheet !=
                                               fault.lower.faces[face].sheet;
                                  }),
                   places.end());
      std::sort(places.begin(), places.end(), [&](unsigned a, unsigned b) {
        return fault.upper.faces[a].number < fault.upper.faces[b].number;
      });
      lists[f].columns.insert(lists[f].columns.end(), places.begin(), places.end());
      lists[f].end_row();
    }
    fault.lower.entries(n).copy(ghosted, searched);
    fault.upper.entries(n).copy(ghosted, searched);
  }
}

} // namespace faultnet
