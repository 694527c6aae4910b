#pragma once

#include "fault/network.h"

#include <faultnet/base/archive.h>

namespace faultnet {

/// The parts of a checkpoint. As with an Archive, one call serves to save and to load.
///
/// Fields on the faults are stored whole in the shared part, in the order of the global node
/// numbers, so that any number of ranks can load them. The functions for them are collective.
struct Archives {
  Archives section(const std::string &name) const {
    return {shared.section(name), nodal.section(name), network};
  }

  bool is_loading() const { return shared.is_loading(); }

  /// For the values of the first owned trace nodes, `per_node` each. They may be empty on all
  /// ranks.
  void keep_on_faults(const std::string &name, Vector &values, unsigned per_node, unsigned n_nodes);

  /// For values whose `places` in the whole field are given.
  void keep_on_faults(const std::string &name, Vector &values,
                      const std::vector<std::size_t> &places);

  /// What is the same on all ranks. The first rank's is saved.
  Archive shared;
  /// Vectors over each rank's unknowns.
  Archive nodal;
  /// Loading a contact map may add ghosts to it.
  FaultNetwork &network;
};

} // namespace faultnet
