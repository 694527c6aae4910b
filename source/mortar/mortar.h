#pragma once

#include "fault/faults.h"
#include "mortar/contact_map.h"
#include "mortar/cross_points.h"
#include "mortar/facing_search.h"

namespace faultnet {

/// Builds contact maps, with nodal normals on the displaced geometry. Collective throughout.
class Mortar {
public:
  /// Throws an InputError if the sides of a fault do not touch.
  Mortar(Faults &faults, const SplitMesh &mesh, const Settings &geometry);

  /// For a displacement of the owned trace nodes. Faults with small sliding keep their first
  /// contact. This may add ghosts to the network.
  ///
  /// A fault keeps its weights and areas from `last` while its sides have slid by less than
  /// `tolerated_shift` node spacings since those were integrated.
  ContactMap map(Vector displacement, const ContactMap *last = nullptr, double tolerated_shift = 0);

  std::shared_ptr<const ContactMap> undeformed;

private:
  ContactMap map(const Vector &displacement, const std::vector<char> &moves, const ContactMap *last,
                 double tolerated_shift);
  bool still_fits(std::size_t fault, const ContactMap &last, double tolerated_shift) const;
  void integrate(std::size_t fault, Rows &weights, Vector &areas) const;
  /// From a node to the weak position of the side opposite, by a row of weights.
  Point distance_across(unsigned node, const Rows &weights, unsigned row) const;
  void find_gaps(std::size_t fault, const Rows &weights, ContactMap &map) const;
  void check_contact(const ContactMap &map, const SplitMesh &mesh, const Settings &geometry) const;

  const FaultNetwork &network;
  const FaultFrames &frames;
  const FaultConditions &conditions;
  FacingSearch search;
  /// By fault.
  std::vector<CrossPoints> cross_points;
  Vector first_gaps;
  /// By trace node, for the last map.
  std::vector<Point> positions, normals;
};

} // namespace faultnet
