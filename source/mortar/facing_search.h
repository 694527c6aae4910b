#pragma once

#include "algebra/rows.h"
#include "base/box_tree.h"
#include "fault/conditions.h"

namespace faultnet {

/// Finds the upper faces that each lower face could be facing, and fetches them from other ranks.
///
/// A search costs more than a small model's step. So it looks further than it must, and its
/// candidates serve until the nodes have moved by that margin. They always include all faces that
/// do face each other, so no result depends on when the last search was.
class FacingSearch {
public:
  /// Searches on the undeformed faults. Collective.
  FacingSearch(FaultNetwork &network, const FaultConditions &conditions);

  /// Searches again on those faults with large sliding that have used up their margin.
  /// `displacement` is that of the owned trace nodes. This may add ghosts to the network.
  /// Collective.
  void update(const Vector &displacement);

  /// A row for each lower face of a fault, whose columns are places among the upper faces, in the
  /// order of their global numbers.
  const Rows &candidates(std::size_t fault) const { return lists[fault]; }

private:
  void search(const Vector &displacement, const std::vector<double> &is_due);
  /// By fault: a bound on the distance between its sides.
  Vector largest_openings(const std::vector<Point> &positions) const;
  /// `boxes` has those of each fault's lower faces.
  void fetch_upper_faces(const std::vector<std::vector<Box>> &boxes,
                         const std::vector<Point> &positions);

  FaultNetwork &network;
  const FaultConditions &conditions;
  /// By fault.
  Vector margins;
  std::vector<Rows> lists;
  /// The displacement at each fault's last search.
  Vector searched;
};

/// The positions of the trace nodes, for a displacement that has its ghosts. Antiplane shear moves
/// none of them.
void displace(const FaultNetwork &network, const Vector &displacement,
              std::vector<Point> &positions);

} // namespace faultnet
