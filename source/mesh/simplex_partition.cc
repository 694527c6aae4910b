#include "mesh/simplex_partition.h"

#include "base/directory.h"
#include "base/point_arithmetic.h"
#include "mesh/partition.h"

#include <numeric>
#include <set>

namespace faultnet {
namespace {

/// The number of this rank's first cell, and that of all cells.
std::pair<std::size_t, std::size_t> count(const std::vector<Simplex> &cells,
                                          const Communicator &ranks) {
  const std::vector<std::size_t> sizes = ranks.gather(std::vector{cells.size()});
  return {std::accumulate(sizes.begin(), sizes.begin() + ranks.rank(), std::size_t{0}),
          std::accumulate(sizes.begin(), sizes.end(), std::size_t{0})};
}

QuadraticMap coarse_map(const Simplex &cell, const SplitMesh &coarse) {
  return {coarse.corners(coarse.bodies[cell.body].cells[cell.coarse_cell]), coarse.dimension,
          coarse.middles};
}

} // namespace

std::vector<Simplex> take_share(const MeshRecipe &recipe, const Communicator &ranks) {
  std::vector<Simplex> share;
  for (const unsigned b : recipe.bodies) {
    const std::vector<VertexList> &cells = recipe.coarse.bodies[b].cells;
    for (auto [c, end] = ranks.share_of(cells.size()); c < end; ++c) {
      const VertexList &cell = cells[c];
      Simplex &simplex = share.emplace_back(
          Simplex{static_cast<unsigned>(cell.size()), {}, {}, b, static_cast<unsigned>(c)});
      const std::vector<VertexList> faces = faces_of(cell, cell.size() - 1);
      for (unsigned v = 0; v < cell.size(); ++v) {
        simplex.vertices[v] =
            Simplex::Vertex::of_coarse_mesh(cell[v], recipe.coarse.vertices[cell[v]], v);
        simplex.boundary_ids[v] = recipe.boundaries.id_of(faces[v]);
      }
    }
  }
  return share;
}

Corners curved_corners(const Simplex &cell, const SplitMesh &coarse) {
  if (coarse.middles.empty())
    return cell.corners();
  const QuadraticMap map = coarse_map(cell, coarse);
  Corners corners;
  for (const Simplex::Vertex &vertex : cell)
    corners.push_back(vertex.position + map.offset(vertex.unit));
  return corners;
}

QuadraticMap map_of(const Simplex &cell, const SplitMesh &coarse) {
  const QuadraticMap map = coarse_map(cell, coarse);
  const Corners corners = curved_corners(cell, coarse);
  Middles middles;
  for (unsigned a = 0; a < cell.n_vertices && map.is_curved(); ++a)
    for (unsigned b = 0; b < a; ++b) {
      const Simplex::Vertex middle = Simplex::Vertex::between(cell.vertices[a], cell.vertices[b]);
      middles.add({corners[a], corners[b]}, middle.position + map.offset(middle.unit));
    }
  return {corners, coarse.dimension, middles};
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
