#pragma once

#include "mesh/split_mesh.h"

namespace faultnet {

/// Decides which cells of a part to split, and refuses meshes that would grow too large.
class Grading {
public:
  static void declare_parameters(Declarations &mesh);
  Grading(const Settings &mesh, const SplitMesh &coarse, unsigned part, unsigned degree);

  bool is_too_coarse(const Corners &cell) const;
  bool touches_fault(const Corners &cell) const;

  /// Throws if so many cells, after the global refinements, would be past the limit.
  void check_size(double n_cells) const;

  /// Throws if the grading is not done after this many passes.
  void check_depth(unsigned n_passes) const;

  [[noreturn]] void fail(const std::string &problem) const;

  unsigned n_global_refinements;
  /// Whether all cells along faults are split if one is, so that no node hangs on a fault.
  bool refines_faults_as_a_whole;

private:
  bool has_bare_face(const Corners &cell) const;
  Point nearest_on_fault(const Point &point) const;
  double estimate_n_cells() const;

  Settings settings;
  unsigned dimension;
  std::optional<Field> size_at_faults;
  double growth = 0;
  double thickness = 0;
  double cost_per_cell;
  /// The bodies of a part share them.
  std::shared_ptr<const std::vector<Corners>> facets;
  std::optional<BoxTree> tree;
  /// Null if every face has a node inside it anyway.
  const std::set<Corners> *bare_faces;
};

} // namespace faultnet
