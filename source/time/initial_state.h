#pragma once

#include "solver/rate_solver.h"
#include "time/contact_rules.h"

namespace faultnet {

using SolverFactory = std::function<std::unique_ptr<RateSolver>(const SolverContext &)>;

/// The bodies at rest under the loads of t = 0, with the faults closed, and the friction state.

State initial_state(const Settings &top_level, const Model &model, ContactRules &rules,
                    const SolverFactory &make_solver, bool is_quasi_dynamic);

} // namespace faultnet
