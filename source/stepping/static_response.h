#pragma once

#include "statics/sprung_stiffness.h"
#include "statics/static_loads.h"
#include "stepping/state.h"

namespace faultnet {

/// The forces that the static bodies exert for given values of the controls. They are those on all
/// fault rows, followed by the Dirichlet unknowns' reactions with their signs reversed. Rows that
/// are not kept go on bearing what they settled with. Collective throughout.
class StaticResponse {
public:
  /// The last two arguments are as for StaticMethod.
  StaticResponse(const Settings &top_level, const Bulk &bulk, const Faults &faults,
                 const State &settled, double n_stages, const SetUpLog &log);
  StaticResponse(const StaticResponse &) = delete;
  StaticResponse &operator=(const StaticResponse &) = delete;

  std::size_t n_controls() const { return unknowns.n_controls; }

  /// The place of a kept unknown's force.
  std::size_t place_of(std::size_t kept) const { return places[kept]; }

  /// The long part of the set-up, if it is still to do. Until then, all controls must be zero.
  void prepare();
  StaticStiffness &stiffness() const { return *prepared; }
  void rehearse() { method.make_stiffness(true); }

  /// As for StaticStiffness. Nothing if the making of that has failed.
  std::optional<double> traction_error(const double *controls) const {
    return prepared ? prepared->traction_error(controls) : std::nullopt;
  }

  /// As for StaticMethod. Once the accuracy has changed, prepare() is to do again.
  bool tighten() { return drop_if(method.tighten()); }
  void serialize_method(const Archive &archive) {
    drop_if(method.serialize(archive));
    loads.serialize(archive);
  }

  /// Promises that the given controls are `start` + t `rates`. They then act as one load, and the
  /// stages of a step need only the stiffness among the frictional slips.
  void assume_steady_loading(const Vector &start, const Vector &rates);

  /// Under steady loading, the forces on the given controls lack the frictional slips' part.
  void evaluate(const double *controls, double time, Vector &forces);

  /// Adds that part.
  void complete(const double *controls, Vector &forces);

  /// The strain energy since t = 0 with the springs', given the completed forces.
  double strain_energy(const double *controls, const Vector &forces) const;

  /// The work of the tractions' changes has two parts. This one depends on the time alone, which is
  /// that of the last evaluation, and is in the strain energy too.
  double energy_of_tractions() const { return tractions.energy; }
  /// This rank's share in the rate of the other.
  double power_of_tractions(const double *rates) const;

  /// Makes the time that of the last evaluation, as far as the tractions go.
  void follow_tractions(double time);

  /// The power of that part, on the given slips and on the Dirichlet unknowns. The sums over all
  /// ranks are right.
  std::array<double, 2> missing_powers(const double *controls) const;

  /// What these frictional slips add to the forces on the nodes with friction.
  Vector force_changes(const double *controls) const;

  /// The Dirichlet controls' part of a nodal vector.
  void restrict_dirichlet(Vector nodal, double *dirichlet_values) const;

  /// The nodal vector that goes with the controls and the tractions' changes, or with their rates.
  Vector extend(const double *controls, const Vector &changes);

  /// The displacements count from t = 0. The forces are completed ones.
  std::vector<BoundaryGauge::Reading> read_gauges(const double *controls, double time,
                                                  const Vector &forces);

  const StaticUnknowns unknowns;
  /// The fault row of each control that is a slip.
  const std::vector<unsigned> &slip_rows;
  Vector first_forces;

private:
  using Part = StaticStiffness::Part;

  struct SteadyLoading {
    /// At t = 0, and their change per second.
    Vector forces, rates;
    /// By slip, zero unless frictional: the two parts of that change, as for missing_powers().
    std::array<Vector, 2> rates_on_slips;
  };

  /// What the tractions' changes do, with the platens on their springs.
  struct TractionEffect {
    /// By kept unknown. Empty if no traction changes.
    Vector forces;
    double energy = 0;
  };

  /// What a gauge reads for each control, by reciprocity, and the controls that it holds.
  struct GaugeWeights {
    StaticLoads::Effect displacement;
    Vector reaction;
  };

  Vector actual_controls(const double *controls, const Vector &changes) const;
  bool drop_if(bool is_outdated);
  void subtract(const Vector &of_kept, Vector &forces) const;

  const BoundaryConditions &boundary;
  StaticMethod method;
  StaticLoads loads;
  std::unique_ptr<SprungStiffness> prepared;
  TractionEffect tractions;
  std::vector<GaugeWeights> gauge_weights;
  std::vector<std::size_t> places;
  std::optional<SteadyLoading> steady;
};

} // namespace faultnet
