#pragma once

#include "mesh/split_mesh.h"

namespace faultnet {

/// What one of a body's cells adds to the stiffness matrix.
double n_entries_of_cell(const SplitMesh &coarse, unsigned body, unsigned degree,
                         unsigned n_components);

/// Decides which cells of a part to split, and refuses meshes that would grow too large.
class Grading {
public:
  static void declare_parameters(Declarations &mesh);

  /// Whether the input gives a size for the cells, and the key to blame if that is too small.
  static bool is_asked_for(const Settings &mesh);
  static const char *size_key(const Settings &mesh);
  Grading(const Settings &mesh, const SplitMesh &coarse, unsigned part, unsigned degree,
          unsigned n_components, bool is_matrix_free);

  /// The bytes that the part will take until its matrices or batches are made, on the low side.
  double memory() const { return n_expected_cells * memory_per_cell; }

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
  void find_faults(const SplitMesh &coarse, unsigned part);
  bool has_bare_face(const Corners &cell) const;
  Point nearest_on_fault(const Point &point) const;
  double fewest_cells() const;
  double sample_n_cells(const SplitMesh &coarse, unsigned part) const;

  Settings settings;
  unsigned dimension;
  std::optional<Field> size_at_faults, largest_size;
  double growth = 0;
  double thickness = 0;
  /// For each cell that the grading leaves: the cells of degree 1 that it is worth, and its bytes.
  double cost_per_cell, memory_per_cell;
  double n_expected_cells = 0;
  /// The bodies of a part share them.
  std::shared_ptr<const std::vector<Corners>> facets;
  std::optional<BoxTree> tree;
  /// Null if every face has a node inside it anyway.
  const std::set<Corners> *bare_faces;
};

} // namespace faultnet
