#pragma once

#include "fault/network.h"
#include "fault/processes/fluid_diffusion.h"

#include <memory>

namespace faultnet {

/// The flow of pore fluid along all faults that have the process `fluid diffusion`. Every rank
/// solves for the whole of them, which is little beside the bodies, and no function communicates.
class FlowNetwork {
public:
  /// `fluids` is by fault, and null where there is no flow.
  FlowNetwork(const FaultNetwork &network, const std::vector<WholeSide> &sides,
              const std::vector<const FluidDiffusion *> &fluids, double end_time);
  FlowNetwork(const FlowNetwork &) = delete;
  FlowNetwork &operator=(const FlowNetwork &) = delete;
  ~FlowNetwork();

  std::size_t n_fault_nodes() const;

  /// Advances the pressures, by the global numbers of the fault nodes, over a `duration` up to the
  /// time `end`. The step is of order 2, and L-stable.
  void advance(double duration, double end, Vector &pressures) const;

  /// For the log.
  std::vector<std::string> remarks;
  /// A sentence for each well whose fluid stays within too few cells.
  std::vector<std::string> unresolved_wells;

private:
  /// It keeps Eigen out of this header.
  class System;
  std::unique_ptr<System> system;
};

} // namespace faultnet
