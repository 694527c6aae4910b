#pragma once

#include "fault/faults.h"
#include "stepping/state.h"

namespace faultnet {

/// What has been done on one fault: by friction, by all its forces, and by the prestress.
struct FaultWorks {
  double friction;
  double total;
  double prestress;
};

/// By the trapezoidal rule, like all other works. But a row's new force may stand in for a share of
/// the old one: `old_weight` times its entry of `implicit_shares`.
FaultWorks works_on(const Faults &faults, std::size_t fault, const State &old, const State &next,
                    double old_weight, const Vector &implicit_shares);

/// Adds the works of all ranks, which are by fault, to the budget and the watch. Collective.
void book_fault_works(std::vector<FaultWorks> works, State &next);

} // namespace faultnet
