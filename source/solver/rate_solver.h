#pragma once

#include "bulk/bulk.h"
#include "fault/faults.h"
#include "mortar/contact_map.h"
#include "solver/interface_law.h"

namespace faultnet {

/// The problem of one step, for the increment of a predicted velocity:
///   A increment = residual - B^T force,   jump = predicted_jump + B increment,
/// with force and jump related by the interface law. A combines the bulk matrices, B is the
/// contact map's jump, and the increment is zero on Dirichlet unknowns. On a platen it has one
/// value, for which the equations are summed, and A has the spring too.
struct RateProblem {
  MatrixFactors factors;
  std::shared_ptr<const ContactMap> map;
  Vector residual;
  Vector predicted_jump;
  InterfaceLaw *law = nullptr;
  /// The error, in Pa, that fault tractions may have.
  double tolerance = 0;
  /// If not, the first guess of the increment is zero, whatever the solution holds.
  bool has_guess = true;
  /// If so, a solver may give up once it stalls: a shorter step is easier, and more accurate too.
  bool can_be_shortened = false;
  /// The tolerance over the stress scale.
  double relative_tolerance = 1e-8;
};

/// Also the first guess.
struct RateSolution {
  Vector increment;
  Response response;
};

struct SolveReport {
  static constexpr const char *law_failed = "the friction law gave no usable value";
  static constexpr const char *not_converged = "the solver did not converge";
  static constexpr const char *singular = "a matrix was singular";

  unsigned n_iterations = 0;
  /// Null after success.
  const char *failure = nullptr;
  /// By its global number.
  unsigned failed_node = 0;
};

struct SolverContext {
  SolverContext(const Bulk &bulk, const Faults &faults, bool is_settling = false)
      : bodies(bulk.bodies), matrices(bulk.matrices), network(faults.network),
        conditions(faults.conditions),
        is_dirichlet(is_settling ? bulk.boundary.is_dirichlet_while_settling
                                 : bulk.boundary.is_dirichlet),
        is_dirichlet_row(is_settling ? faults.frames.is_dirichlet_while_settling
                                     : faults.frames.is_dirichlet),
        platens(bulk.boundary.platens), is_settling(is_settling) {}

  /// A platen's spring in the matrix of a step.
  double spring(std::size_t platen, const MatrixFactors &factors) const {
    return factors.stiffness * platens.list[platen].spring(is_settling);
  }

  const Bodies &bodies;
  const BulkMatrices &matrices;
  const FaultNetwork &network;
  const FaultConditions &conditions;
  /// What the boundaries govern, by unknown and by fault row.
  const std::vector<char> &is_dirichlet, &is_dirichlet_row;
  const Platens &platens;
  bool is_settling;
};

/// Solvers are chosen by name like any plugin, but their interface is not public.
class RateSolver : public Plugin<RateSolver, SolverContext> {
public:
  static constexpr const char *kind = "solver";

  virtual SolveReport solve(const RateProblem &problem, RateSolution &solution) = 0;

  /// Frees what was set up for the step sizes so far. No result depends on it.
  virtual void release_set_ups() = 0;

  /// All that later solves depend on, so that a resumed run repeats them to the bit.
  virtual void serialize(Archives archives) = 0;
};

} // namespace faultnet
