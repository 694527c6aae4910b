#pragma once

#include "solver/rate_solver.h"
#include "stepping/contact_rules.h"

namespace faultnet {

using SolverFactory = std::function<std::unique_ptr<RateSolver>(const SolverContext &)>;

/// The bodies at rest under the loads of t = 0, with the faults closed. Collective.
State settled_state(const Settings &top_level, const Bulk &bulk, const Faults &faults,
                    const Scales &scales, Mortar &mortar, ContactRules &rules,
                    const SolverFactory &make_solver, bool is_quasi_dynamic);

} // namespace faultnet
