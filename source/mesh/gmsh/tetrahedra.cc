#include "mesh/gmsh/tetrahedra.h"

#include "base/point_arithmetic.h"

#include <algorithm>
#include <utility>

// Every face and every cell is cut from its vertex with the least number. Neighbours then agree on
// the diagonal of the face between them (Dompierre, Labbe, Vallet and Camarero 1999).
namespace faultnet {
namespace {

/// `polygon` goes round a triangle or quadrilateral.
std::vector<VertexList> triangles_of(VertexList polygon) {
  std::rotate(polygon.begin(), std::min_element(polygon.begin(), polygon.end()), polygon.end());
  std::vector<VertexList> triangles;
  for (std::size_t i = 2; i < polygon.size(); ++i)
    triangles.push_back({polygon[0], polygon[i - 1], polygon[i]});
  return triangles;
}

/// Bends the diagonal of a quadrilateral as its edges are bent.
void add_diagonal(const VertexList &polygon, MshFile &file) {
  const auto chord_middle = [&](const VertexList &ends) {
    return 0.5 * (file.points[ends[0]] + file.points[ends[1]]);
  };
  Point offset{};
  for (unsigned v = 0; v < 4; ++v) {
    const auto [a, b] = std::minmax(polygon[v], polygon[(v + 1) % 4]);
    if (const auto middle = file.middles.find({a, b}); middle != file.middles.end())
      offset = offset + 0.5 * (middle->second - chord_middle({a, b}));
  }
  const VertexList triangle = triangles_of(polygon)[0];
  const VertexList diagonal = {triangle[0], triangle[2]};
  file.middles.emplace(diagonal, chord_middle(diagonal) + offset);
}

std::vector<VertexList> tetrahedra_of(const VertexList &cell, MshFile &file) {
  static const std::map<std::size_t, std::vector<VertexList>> polygons = {
      {4, {{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}}},
      {5, {{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}},
      {6, {{0, 1, 2}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
      {8, {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}}};
  const unsigned apex = *std::min_element(cell.begin(), cell.end());
  std::vector<VertexList> tetrahedra;
  for (VertexList polygon : polygons.at(cell.size())) {
    for (unsigned &vertex : polygon)
      vertex = cell[vertex];
    if (polygon.size() == 4 && file.order > 1)
      add_diagonal(polygon, file);
    if (std::count(polygon.begin(), polygon.end(), apex) == 0)
      for (const VertexList &base : triangles_of(polygon))
        tetrahedra.push_back({base[0], base[1], base[2], apex});
  }
  return tetrahedra;
}

} // namespace

bool cut_into_tetrahedra(MshFile &file) {
  std::vector<MshFile::Element> &elements = file.elements;
  if (std::none_of(elements.begin(), elements.end(), [](const MshFile::Element &element) {
        return element.vertices.size() == 5 || element.vertices.size() == 6;
      }))
    return false;
  for (const auto &[dimension, tag, vertices] : std::exchange(elements, {}))
    for (const VertexList &piece : dimension == 3   ? tetrahedra_of(vertices, file)
                                   : dimension == 2 ? triangles_of(vertices)
                                                    : std::vector(1, vertices))
      elements.push_back({dimension, tag, piece});
  return true;
}

} // namespace faultnet
