#include "mesh/simplex_partition.h"

#include "base/directory.h"
#include "base/point_arithmetic.h"
#include "mesh/partition.h"

#include <numeric>
#include <set>

namespace faultnet {
namespace {

/// The finalizer of SplitMix64 (Steele, Lea and Flood, 2014).
std::uint64_t scramble(std::uint64_t bits) {
  bits += 0x9e3779b97f4a7c15;
  bits = (bits ^ bits >> 30U) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27U) * 0x94d049bb133111eb;
  return bits ^ bits >> 31U;
}

/// The number of this rank's first cell, and that of all cells.
std::pair<std::size_t, std::size_t> count(const std::vector<Simplex> &cells,
                                          const Communicator &ranks) {
  const std::vector<std::size_t> sizes = ranks.gather(std::vector{cells.size()});
  return {std::accumulate(sizes.begin(), sizes.begin() + ranks.rank(), std::size_t{0}),
          std::accumulate(sizes.begin(), sizes.end(), std::size_t{0})};
}

} // namespace

Simplex::Vertex Simplex::Vertex::of_coarse_mesh(unsigned index, const Point &position) {
  return {scramble(index), position, 0};
}

Simplex::Vertex Simplex::Vertex::between(const Vertex &a, const Vertex &b) {
  return {scramble(scramble(std::min(a.key, b.key)) + std::max(a.key, b.key)),
          0.5 * (a.position + b.position), std::max(a.level, b.level) + 1};
}

Corners Simplex::corners() const {
  Corners points;
  for (const Vertex &vertex : *this)
    points.push_back(vertex.position);
  return points;
}

std::vector<Simplex> take_share(const MeshRecipe &recipe, const Communicator &ranks) {
  std::vector<Simplex> share;
  unsigned first_vertex = 0;
  for (const unsigned b : recipe.bodies) {
    const BodyMesh &body = recipe.coarse.bodies[b];
    for (auto [c, end] = ranks.share_of(body.cells.size()); c < end; ++c) {
      const VertexList &cell = body.cells[c];
      Simplex &simplex = share.emplace_back(Simplex{static_cast<unsigned>(cell.size()), {}, {}, b});
      const std::vector<VertexList> faces = faces_of(cell, cell.size() - 1);
      for (unsigned v = 0; v < cell.size(); ++v) {
        simplex.vertices[v] =
            Simplex::Vertex::of_coarse_mesh(first_vertex + cell[v], body.vertices[cell[v]]);
        simplex.boundary_ids[v] = recipe.boundaries.id_of(b, faces[v]);
      }
    }
    first_vertex += body.vertices.size();
  }
  return share;
}

void partition(std::vector<Simplex> &cells, const BoundaryNames &boundaries,
               const Communicator &ranks) {
  std::vector<CellPlace> places;
  places.reserve(cells.size());
  for (const Simplex &cell : cells)
    places.push_back({centre(cell.corners()),
                      std::any_of(cell.boundary_ids.begin(), cell.boundary_ids.end(),
                                  [&](unsigned id) { return boundaries.is_fault_side(id); })});
  const std::vector<int> owners = partition_cells(places, ranks);
  std::vector<std::vector<Simplex>> outgoing(ranks.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    outgoing[owners[c]].push_back(cells[c]);
  cells = ranks.exchange(outgoing);
}

void balance(std::vector<Simplex> &cells, const Communicator &ranks) {
  auto [number, total] = count(cells, ranks);
  std::vector<std::vector<Simplex>> outgoing(ranks.size());
  for (const Simplex &cell : cells)
    outgoing[number++ * ranks.size() / total].push_back(cell);
  cells = ranks.exchange(outgoing);
}

std::vector<NumberedSimplex> with_ghosts(const std::vector<Simplex> &cells,
                                         const Communicator &ranks) {
  std::unordered_map<std::uint64_t, int> own;
  std::vector<std::uint64_t> keys;
  for (const Simplex &cell : cells)
    for (const Simplex::Vertex &vertex : cell)
      if (own.emplace(vertex.key, ranks.rank()).second)
        keys.push_back(vertex.key);
  Directory<int> directory(ranks);
  directory.file(own);
  const Directory<int>::Entries users = directory.look_up(keys);

  std::size_t number = count(cells, ranks).first;
  std::vector<std::vector<NumberedSimplex>> outgoing(ranks.size());
  for (const Simplex &cell : cells) {
    std::set<int> targets;
    for (const Simplex::Vertex &vertex : cell)
      for (auto [user, end] = users.equal_range(vertex.key); user != end; ++user)
        targets.insert(user->second);
    for (const int target : targets)
      outgoing[target].push_back({cell, number, ranks.rank()});
    ++number;
  }
  return ranks.exchange(outgoing);
}

} // namespace faultnet
