#pragma once

#include "fault/processes/flow_matrices.h"

namespace faultnet {

/// How a well acts on the unknowns of the FlowMatrices.
struct PlacedWell {
  std::string name;
  /// Its rate or its pressure.
  Field value;
  /// The inflow per unit of that value.
  std::vector<std::pair<int, double>> inflow{};
  /// A well that is thinner than its cell draws back so much per pressure at the first of them.
  double conductance = 0;
  /// Those that have the well's pressure.
  std::vector<int> held{};
  /// The diffusivity over the square of the nodes' spacing there, in 1/s.
  double rate_of_spreading = 0;
  /// For the log.
  std::string remark{};
};

/// The wells of all faults. One that several faults inherit is on the nearest. Throws an InputError
/// for a well that is on none.
std::vector<PlacedWell> place_wells(const FaultNetwork &network,
                                    const std::vector<const FluidDiffusion *> &fluids,
                                    const FlowMatrices &matrices);

} // namespace faultnet
