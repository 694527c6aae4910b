#pragma once

#include "stepping/normal_stress.h"
#include "stepping/static_response.h"

namespace faultnet {

/// The errors that one step may have.
struct StepTolerances {
  /// In a traction or a strength, in Pa.
  double stress;
  /// In a slip rate, relative to it.
  double slip_rate;
  /// A slip rate that changes the traction by less than this, in Pa/s, need not be resolved.
  double negligible_stress_rate;
  /// The friction of nodes under less normal stress is held as accurate as under this much.
  double least_normal_stress;
};

/// The model as an ordinary differential equation. Its vector holds this rank's controls of the
/// static response and friction state (positive variables by their logarithm), and three works of
/// the whole model. The functions that return a node give its global number. They are collective,
/// and so are all that change the equation or a state.
class QuasiDynamicEquation {
public:
  /// A fault node whose slip follows from friction.
  struct FrictionNode {
    unsigned node;
    /// The places in the vector of its slip, along the tangents that no boundary governs.
    Span slips;
    Span states;
    double area;
    /// The traction per slip rate, and that per slip of this node alone.
    double damping, stiffness;
    /// One over the area, and over the damping.
    double inverse_area, mobility;
  };

  /// The last two arguments are as for StaticMethod.
  QuasiDynamicEquation(const Settings &top_level, const Bulk &bulk, const Faults &faults,
                       const Scales &scales, const ContactMap &undeformed,
                       const NormalStress &normal_stress, const State &settled, double n_stages,
                       const SetUpLog &log);

  /// Must come before any evaluation but that of the first vector, and after a change of
  /// `given_start`.
  void prepare();

  /// Sets `given_start` for a run that has reached y at this time under other loading rates.
  void restart_given_motion(const Vector &y, double time);

  Vector first_vector(const State &settled) const;

  /// For a later state, whose bodies have `moved` by so much since they settled.
  Vector vector_of(const State &state, Vector moved);
  void add_work(double energy, Vector &y) const { y[first_work] += energy; }
  void add_radiated(double energy, Vector &y) const { y[first_work + 2] += energy; }

  Vector friction_state(const Vector &y) const;
  bool is_logarithmic(std::size_t place) const { return logarithmic[place - first_state] != 0; }

  /// Writes the rate of y, and brings `state` to y and its time. Returns a node that failed, or -1.
  int evaluate(const Vector &y, State &state, Vector &rate);

  /// The same within an implicit stage, in which y has moved for `duration` at the rate `guess`.
  /// Each node also feels the change that its own new slip rate would make to its traction. That
  /// leaves the stage's solution as it is, but keeps the result near it for any duration.
  int evaluate_stage(const Vector &y, const Vector &guess, double duration, State &state,
                     Vector &rate);

  /// Writes the rates of the controls that do not follow from friction.
  void write_given_rates(double time, Vector &rate);

  /// Fills in what only the output needs, after an evaluation.
  void complete(const Vector &y, State &state);

  /// Whether a node's normal stress follows the slip, which it does not while it is in tension.
  bool is_pressed_by_slip(unsigned node, const State &state) const;

  /// The magnitude of the traction that friction bears, in a completed state.
  double shear_stress(const FrictionNode &at, const State &state) const;

  /// By friction node: how much round-off there is in its traction, in Pa. Collective.
  Vector round_off(const Vector &y, const State &state) const;

  /// By friction node: how much the coefficient would differ with the friction state of `other_y`.
  Vector friction_differences(const State &state, const Vector &other_y);

  /// The largest error in a traction or strength, in Pa. Given the state `before` an explicit step,
  /// errors count for more where they would spoil the slip rate.
  NodalMaximum measure(const State &state, const Vector &embedded, const Vector &y,
                       const StepTolerances &tolerances, const State *before);

  /// Those of the last evaluation, as StaticResponse has them.
  const Vector &last_forces() const { return forces; }

  const Faults &faults;
  const BoundaryConditions &boundary;
  const FaultNetwork &network;
  const FaultConditions &conditions;
  StaticResponse statics;
  std::vector<FrictionNode> friction_nodes;
  /// On all ranks.
  std::size_t n_friction_nodes = 0;
  /// By control: where the given ones would have been at t = 0, had their rates always been these.
  Vector given_start;
  /// The nodes that have been merged with their neighbours, by their numbers in the bulk.
  std::vector<int> merged_nodes;

private:
  /// Some friction nodes, for one thread to work on while they are in its cache.
  struct Batch {
    Span nodes;
    FrictionCurves curves;
    ReturnMapping mapping;
    ReturnMapping::Problem problem;
    /// The outcome: a local node that failed or -1, and the rates of the three works.
    int failed;
    std::array<double, 3> powers;
  };

  double prestress_force(const State &state, std::size_t row) const;
  bool has_steady_loading() const;
  void update_given_rates(double time);
  /// `n_slips` is that of all the batch's nodes, or zero for any. One, as in two dimensions, needs
  /// no loops, roots or quotients.
  template <std::size_t n_slips>
  void solve_friction(Batch &batch, const Vector &guess, double duration, State &state,
                      Vector &rate) const;
  void write_state_rates(const Batch &batch, const State &state, Vector &rate) const;
  std::array<double, 3> given_powers(const Vector &y, const State &state) const;

  const Scales &scales;
  const NormalStress &normal_stress;
  /// The normal stress, if it cannot change.
  std::optional<Vector> constant_normal_stress;
  std::vector<Batch> batches;
  bool has_user_plugin = false;

  /// By control, and zero for the frictional ones; the same by fault row.
  Vector given_rates, given_jump;
  Vector forces;
  Vector first_load_points;
  /// By friction node: the coefficient's derivative by log V, from friction_differences().
  Vector slopes;
  std::vector<std::size_t> given_slips;
  std::vector<unsigned> frictionless_nodes;
  std::vector<char> logarithmic;
  std::size_t first_state, first_work;
};

} // namespace faultnet
