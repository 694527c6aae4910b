#pragma once

#include "statics/inner_solver.h"
#include "statics/static_stiffness.h"

namespace faultnet {

/// A stiffness that takes a solve for each product. The arguments must outlive it. Collective.
std::unique_ptr<StaticStiffness> make_multigrid_stiffness(const StaticUnknowns &unknowns,
                                                          InnerSolver &solver, double accuracy);

} // namespace faultnet
