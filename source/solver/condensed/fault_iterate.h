#pragma once

#include "solver/condensed/active_rows.h"
#include "solver/condensed/condensation.h"

namespace faultnet {

/// The forces and jumps that the bulk has on the faults during a condensed solve, and the stages
/// that bring them to the interface law. The faults go to different threads.
class FaultIterate {
public:
  using Entry = SetUpCache<Condensation>::Entry;

  /// How far the iterate is from the interface law, and the lagged linearization from the current.
  struct Findings {
    /// Relative to the tolerance.
    double error = 0;
    unsigned worst_node = 0;
    bool has_law_failed = false;
    /// Whether a node has come into contact or left it.
    bool has_contact_changed = false;
    /// The quiet rows whose compliance has drifted noticeably, and by how much.
    std::vector<std::pair<unsigned, double>> drifts;
  };

  FaultIterate(const SolverContext &context, const ActiveRows &active);

  /// The arguments must outlive the solve.
  void start(const RateProblem &rate_problem, Response &first_guess, Entry &lagged);

  /// Takes up the bulk's `motion`, and returns every row to the interface law along its own
  /// compliance. In the first pass there is no motion yet, and nothing to measure but the contact.
  /// After a preview, this and load() leave out the faults that do not lead.
  Findings project(bool is_first, bool follows_preview);

  /// Takes up a change of the active rows.
  void sort_nodes();

  /// Newton's method on the active rows and the dense compliance.
  SolveReport solve_active_rows();

  /// Adds to `leftover` what the faults ask of the bulk's next step.
  void load(bool follows_preview);

  void write_forces();

  /// On the traces: the forces that the bulk has yet to bear, and its step under them.
  Vector leftover, motion;

private:
  struct alignas(64) Part {
    FrictionCurves::Nodes quiet_nodes, active_nodes;
    Findings findings;
  };

  void take_first_guess(std::size_t f);
  void respond(const Fault &fault);
  void sort_nodes(std::size_t fault);
  bool project_friction(const FrictionCurves::Nodes &nodes, Findings &findings);
  void measure_row(unsigned row, unsigned node, Findings &findings) const;
  void measure(const Fault &fault, Findings &findings) const;
  void refresh_dense(bool is_slow);
  void newton_step(bool searches_line, Findings &findings);
  /// Adds a multiple of the Newton step.
  void move(double length, Findings &findings);
  /// The share of the residual that lies along the Newton step.
  double slope() const;
  double pull(const NodeBlocks &compliance, std::size_t row) const;

  const FaultNetwork &network;
  const FaultConditions &conditions;
  const ActiveRows &active;
  unsigned n;
  const RateProblem *problem = nullptr;
  Response *response = nullptr;
  Entry *entry = nullptr;
  std::vector<Part> parts;
  /// By row. The bulk has not yet felt the `unsent` part of the force.
  Vector force, unsent, jump, trial, stretch, change;
  /// By active row.
  Vector step, answer;
};

} // namespace faultnet
