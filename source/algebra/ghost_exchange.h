#pragma once

#include "algebra/layout.h"

#include <map>
#include <memory>

namespace dealii::Utilities::MPI {
class Partitioner;
}

namespace faultnet {

/// Moves entries of distributed vectors between their owners and the ranks that hold *ghosts*, that
/// is, copies of them. Only those ranks exchange messages, but all ranks must make the same calls.
class GhostExchange {
public:
  /// `ghosts` are distinct indices that other ranks own, in the order in which they are stored.
  GhostExchange(Layout owners, std::vector<int> ghosts);

  const std::vector<int> &ghosts() const { return indices; }

  /// Overwrites the ghosts with their owners' values. Each index stands for `stride` numbers.
  void update(const double *owned, double *ghost_values, unsigned stride = 1) const;

  /// Adds the ghosts to their owners' values, and zeroes them.
  void compress(double *owned, double *ghost_values, unsigned stride = 1) const;

private:
  const dealii::Utilities::MPI::Partitioner &partitioner(unsigned stride) const;

  Layout layout;
  std::vector<int> indices;
  /// The places in `indices` by rising index, which is the order that deal.II wants.
  std::vector<std::size_t> order;
  /// By stride. They are made at their first use, since most matrices of a set-up need none.
  mutable std::map<unsigned, std::shared_ptr<const dealii::Utilities::MPI::Partitioner>>
      partitioners;
};

} // namespace faultnet
