#pragma once

#include "fault/network.h"

/// Lines for the log of a run on several ranks. Collective.
namespace faultnet {

/// How the unknowns and the faults are shared out.
std::string describe_partition(const Bodies &bodies, const FaultNetwork &network);

/// What the busiest rank has sent since traffic() was cleared, for each of so many iterations.
std::string describe_traffic(const Communicator &ranks, std::size_t n_iterations);

} // namespace faultnet
