#include "mesh/gmsh/grouped_mesh.h"

#include "base/format.h"
#include "base/point_arithmetic.h"
#include "mesh/gmsh/tetrahedra.h"

#include <algorithm>
#include <tuple>

namespace faultnet {
namespace {

/// Gmsh goes round a quadrilateral, and deal.II row by row.
VertexList in_deal_order(const MshFile::Element &element) {
  VertexList list = element.vertices;
  for (std::size_t v = 2; v < list.size() && list.size() != element.dimension + 1; v += 4)
    std::swap(list[v], list[v + 1]);
  return list;
}

double measure_of(const Corners &corners, unsigned dimension) {
  double sum = 0;
  for (const Corners &simplex : simplices_of(corners, dimension))
    sum += dimension == 0   ? 0
           : dimension == 3 ? std::abs(smallest_jacobian(simplex, 3)) / 6
                            : measure(simplex);
  return sum;
}

} // namespace

GroupedMesh::GroupedMesh(MshFile file, unsigned dimension, double length_unit)
    : dimension(dimension), order(file.order), is_cut(cut_into_tetrahedra(file)) {
  take_points(file, length_unit);
  take_cells(file);
  const std::vector<FaceKey> keys = find_faces();
  check_cells();
  for (const MshFile::Element &element : file.elements) {
    Group *group = element.dimension < dimension ? add_to_group(file, element) : nullptr;
    if (group == nullptr || element.dimension + 1 < dimension)
      continue;
    const FaceKey key = key_of(element.vertices);
    if (const auto found = std::lower_bound(keys.begin(), keys.end(), key);
        found != keys.end() && *found == key)
      group->members.push_back(found - keys.begin());
    else
      group->stray = centre(corners(element.vertices));
  }
  for (Group &group : groups) {
    std::sort(group.members.begin(), group.members.end());
    group.members.erase(std::unique(group.members.begin(), group.members.end()),
                        group.members.end());
  }
}

void GroupedMesh::take_points(const MshFile &file, double length_unit) {
  const auto converted = [&](const Point &point) {
    return length_unit * Point{point[0], point[1], dimension == 3 ? point[2] : 0};
  };
  std::transform(file.points.begin(), file.points.end(), std::back_inserter(points), converted);
  for (const auto &[vertices, middle] : file.middles)
    middles.add(corners(vertices), converted(middle));

  for (const MshFile::Element &element : file.elements) {
    if (element.dimension > dimension)
      throw MeshError("The mesh has volumes. Set Dimension = 3.");
    if (dimension == 3 || element.dimension < 2)
      continue;
    const Corners given = corners_of(file.points, element.vertices);
    if (std::abs(centre(given)[2]) > 1e-6 * diameter(given))
      throw MeshError("The cell at " + format(length_unit * centre(given), 3) +
                      " is not in the plane z = 0, as Dimension = 2 needs.");
  }
}

GroupedMesh::Group *GroupedMesh::add_to_group(const MshFile &file,
                                              const MshFile::Element &element) {
  if (element.tag == 0)
    return nullptr;
  const auto [place, is_new] = places.emplace(std::pair(element.dimension, element.tag), 0);
  if (is_new) {
    const auto named = file.names.find({element.dimension, element.tag});
    const std::string name = named != file.names.end() && !named->second.empty()
                                 ? named->second
                                 : std::to_string(element.tag);
    // Two tags may have one name.
    place->second =
        std::find_if(groups.begin(), groups.end(),
                     [&](const Group &other) {
                       return other.name == name && other.dimension == element.dimension;
                     }) -
        groups.begin();
    if (place->second == groups.size())
      groups.push_back({name, element.dimension});
  }
  Group &group = groups[place->second];
  const Corners positions = corners(in_deal_order(element));
  ++group.n_elements;
  group.measure += measure_of(positions, element.dimension);
  for (const Point &point : positions)
    group.extent.include(point);
  return &group;
}

void GroupedMesh::take_cells(const MshFile &file) {
  std::map<VertexList, unsigned> numbers;
  for (const MshFile::Element &element : file.elements) {
    if (element.dimension != dimension)
      continue;
    const auto [number, is_new] = numbers.emplace(sorted(element.vertices), cells.size());
    if (Group *group = add_to_group(file, element))
      group->members.push_back(number->second);
    if (!is_new)
      continue;
    // A surface may be meshed clockwise.
    VertexList &cell = cells.emplace_back(in_deal_order(element));
    if (smallest_jacobian(corners(cell), dimension) < 0)
      for (std::size_t v = 0; v < (cell.size() == dimension + 1 ? 1 : cell.size()); v += 2)
        std::swap(cell[v], cell[v + 1]);
  }
  if (cells.empty())
    throw MeshError("The mesh has no cells of dimension " + std::to_string(dimension) +
                    ". Check Dimension, and give each body a physical group.");
  smallest_groups.assign(cells.size(), -1);
  for (std::size_t g = 0; g < groups.size(); ++g)
    for (const unsigned cell : groups[g].members)
      if (int &smallest = smallest_groups[cell];
          smallest < 0 || groups[g].n_elements < groups[smallest].n_elements)
        smallest = static_cast<int>(g);
}

GroupedMesh::FaceKey GroupedMesh::key_of(const VertexList &face) {
  FaceKey key = {~0U, ~0U, ~0U, ~0U};
  std::copy(face.begin(), face.end(), key.begin());
  std::sort(key.begin(), key.end());
  return key;
}

std::vector<GroupedMesh::FaceKey> GroupedMesh::find_faces() {
  std::vector<std::tuple<FaceKey, unsigned, unsigned>> sides;
  for (unsigned c = 0; c < cells.size(); ++c) {
    if (is_inverted(corners(cells[c]), dimension))
      throw MeshError(describe_inverted(name_of(c), corners(cells[c]), dimension));
    unsigned number = 0;
    for (const VertexList &face : faces_of(cells[c], dimension))
      sides.emplace_back(key_of(face), c, number++);
  }
  std::sort(sides.begin(), sides.end());

  std::vector<FaceKey> keys;
  for (const auto &[key, cell, number] : sides)
    if (keys.empty() || keys.back() != key) {
      keys.push_back(key);
      faces.push_back({faces_of(cells[cell], dimension)[number], {cell, no_cell}});
    } else if (faces.back().is_outer()) {
      faces.back().cells[1] = cell;
    } else {
      throw MeshError("Three cells share the face" + at(faces.size() - 1) + ", in '" +
                      name_of(faces.back().cells[0]) + "', '" + name_of(faces.back().cells[1]) +
                      "' and '" + name_of(cell) +
                      "'. Two regions overlap there: cut one out of the other.");
    }
  return keys;
}

// Each cell has been turned the right way round, so one that was inverted now overlaps a neighbour.
void GroupedMesh::check_cells() const {
  for (unsigned f = 0; f < faces.size(); ++f) {
    if (faces[f].is_outer())
      continue;
    const auto [first, second] = faces[f].cells;
    const Point across = centre(corners(cells[second])) - centre(corners(faces[f].vertices));
    if (!(dot(area_vector(f), across) > 0))
      throw MeshError("Cells of '" + name_of(first) + "' and '" + name_of(second) +
                      "' lie on the same side of their face" + at(f) +
                      ". One is inverted, or two regions overlap. Mesh again.");
  }
}

Point GroupedMesh::area_vector(unsigned face) const {
  return faultnet::area_vector(corners(faces[face].vertices),
                               centre(corners(cells[faces[face].cells[0]])));
}

std::string GroupedMesh::at(unsigned face) const {
  return " at " + format(centre(corners(faces[face].vertices)), dimension);
}

const GroupedMesh::Group *GroupedMesh::group_of(unsigned cell) const {
  return smallest_groups[cell] < 0 ? nullptr : &groups[smallest_groups[cell]];
}

std::string GroupedMesh::name_of(unsigned cell) const {
  return group_of(cell) != nullptr ? group_of(cell)->name : "ungrouped";
}

std::vector<std::array<unsigned, 2>> GroupedMesh::facing_pairs(const std::vector<unsigned> &among,
                                                               double reach) const {
  std::vector<Box> boxes;
  std::vector<Point> normals;
  for (const unsigned face : among) {
    const Corners positions = corners(faces[face].vertices);
    boxes.push_back(bounding_box(positions).widened(reach * diameter(positions)));
    normals.push_back(unit(area_vector(face)));
  }
  const BoxTree tree(boxes);
  std::vector<std::array<unsigned, 2>> pairs;
  for (unsigned i = 0; i < among.size(); ++i) {
    const Point middle = centre(corners(faces[among[i]].vertices));
    for (const unsigned j : tree.overlapping({middle, middle})) {
      if (dot(normals[i], normals[j]) > -M_SQRT1_2)
        continue;
      const Corners other = corners(faces[among[j]].vertices);
      for (const Corners &simplex : simplices_of(other, dimension - 1))
        if (norm(closest_point(simplex, middle) - middle) <= reach * diameter(other)) {
          pairs.push_back({among[i], among[j]});
          break;
        }
    }
  }
  return pairs;
}

} // namespace faultnet
