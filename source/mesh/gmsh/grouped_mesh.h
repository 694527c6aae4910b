#pragma once

#include "mesh/gmsh/msh_file.h"
#include "mesh/quadratic_map.h"

#include <optional>

namespace faultnet {

/// The cells of a mesh file, the faces between them, and its physical groups.
struct GroupedMesh {
  static constexpr unsigned no_cell = ~0U;

  struct Face {
    bool is_outer() const { return cells[1] == no_cell; }

    /// In deal.II's order.
    VertexList vertices;
    std::array<unsigned, 2> cells;
  };

  struct Group {
    /// One without a name goes by its number.
    std::string name;
    unsigned dimension;
    /// Its cells or its faces, sorted. Groups of lower dimensions have none.
    std::vector<unsigned> members{};
    std::size_t n_elements = 0;
    /// The length, area or volume of its elements, if they were straight.
    double measure = 0;
    Box extent{};
    /// The centre of one of its faces that belongs to no cell.
    std::optional<Point> stray{};
  };

  /// `length_unit` is in m. Throws a MeshError.
  GroupedMesh(MshFile file, unsigned dimension, double length_unit);

  Corners corners(const VertexList &vertices) const { return corners_of(points, vertices); }

  /// Points out of the face's first cell.
  Point area_vector(unsigned face) const;

  /// " at (x, y)", for the centre of a face.
  std::string at(unsigned face) const;

  /// The smallest of the groups that hold a cell. Null if none does.
  const Group *group_of(unsigned cell) const;

  /// The name of that group.
  std::string name_of(unsigned cell) const;

  /// The pairs among some outer faces that look at each other from no further than `reach` times
  /// their size.
  std::vector<std::array<unsigned, 2>> facing_pairs(const std::vector<unsigned> &among,
                                                    double reach) const;

  unsigned dimension;
  /// As in the file.
  unsigned order;
  /// Whether there were prisms or pyramids, so that all cells have been cut into tetrahedra.
  bool is_cut;
  std::vector<Point> points;
  Middles middles;
  /// In deal.II's order, and positively oriented.
  std::vector<VertexList> cells;
  std::vector<Face> faces;
  std::vector<Group> groups;

private:
  /// Sorted vertices, and then the largest number as often as there is room.
  using FaceKey = std::array<unsigned, 4>;

  static FaceKey key_of(const VertexList &face);
  void take_points(const MshFile &file, double length_unit);
  /// Null for an element in no group.
  Group *add_to_group(const MshFile &file, const MshFile::Element &element);
  void take_cells(const MshFile &file);
  /// Returns the key of each face. They rise.
  std::vector<FaceKey> find_faces();
  void check_cells() const;

  /// By dimension and tag: the places in `groups`.
  std::map<std::pair<unsigned, int>, std::size_t> places;
  /// By cell: the place of its smallest group, or -1.
  std::vector<int> smallest_groups;
};

} // namespace faultnet
