#pragma once

#include "mesh/split_mesh.h"

#include <functional>
#include <stdexcept>

namespace faultnet {

/// Takes the lines that list the groups of a mesh file.
using GroupListener = std::function<void(const std::string &)>;

/// A geometry that splits its mesh by itself, and for that must know which groups the input names.
/// Like that of the solvers, this interface is private, so that it can change.
class SplittingGeometry : public Geometry {
public:
  /// Calls `list`, if there is one, before anything in the input is refused.
  virtual SplitMesh split_mesh(const Settings &top_level, const GroupListener &list) const = 0;

private:
  CoarseMesh coarse_mesh() const final { throw std::logic_error("Ask for the split mesh."); }
};

/// Asks the chosen geometry for its mesh and checks it.
SplitMesh make_coarse_mesh(const Settings &top_level, const GroupListener &list = {});

/// For each vertex, whether a part has it.
std::vector<bool> vertices_in_part(const SplitMesh &mesh, unsigned part);

/// The faces of the fault sides on a part, as segments or triangles.
std::vector<Corners> fault_facets(const SplitMesh &mesh, unsigned part);

} // namespace faultnet
