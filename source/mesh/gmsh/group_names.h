#pragma once

#include "mesh/gmsh/grouped_mesh.h"

namespace faultnet {

/// Finds the groups of a mesh by the names that an input has for them.
class GroupNames {
public:
  using Groups = std::vector<const GroupedMesh::Group *>;

  GroupNames(const GroupedMesh &mesh, unsigned dimension);

  /// The groups with this name, in any letter case. If there is none, a `*` stands for any text.
  Groups matching(const std::string &typed) const;

  /// The same for a name that `key` has, or its subsection if that is empty. It is refused if there
  /// is no such group, if two differ only by case, or if one has faces that belong to no cell.
  Groups require(const Settings &settings, const std::string &key, const std::string &typed) const;

  /// The same for a name that must stand for one group.
  const GroupedMesh::Group &require_one(const Settings &settings, const std::string &key,
                                        const std::string &typed) const;

private:
  unsigned mesh_dimension;
  /// In the order of the file.
  Groups all;
  std::multimap<std::string, const GroupedMesh::Group *> by_folded_name;
};

} // namespace faultnet
