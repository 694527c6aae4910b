#pragma once

#include "bulk/gravity.h"
#include "fault/background_stress.h"
#include "fault/processes/processes.h"
#include "friction/fault_friction.h"

namespace faultnet {

/// What the input prescribes on the faults at one time.
struct FaultLoads {
  /// Tractions on rows that the bodies bear without deforming.
  Vector prestress;
  /// By node.
  Vector pore_pressure;
  /// By node: the compression of the prestress, plus the normal stress if that is given.
  Vector normal_stress;
};

/// What the input says about the faults, by fault, or by this rank's fault node or row.
class FaultConditions {
public:
  enum class NormalStress { initial_equilibrium, overburden, given, coupled };

  struct Options {
    NormalStress normal_stress = NormalStress::given;
    bool opens = false;
    bool settles_locked = false;
    /// Whether any rank has a node of it that is neither locked nor prescribed.
    bool has_friction = false;
    std::optional<Field> pore_pressure;
    std::vector<std::optional<Field>> shear_prestress;
    std::vector<std::optional<Field>> prescribed_slip_rate;
  };

  static void declare_parameters(Declarations &top_level);
  /// Collective.
  FaultConditions(const Settings &top_level, const SplitMesh &mesh, const Bodies &bodies,
                  const FaultNetwork &network, const FaultFrames &frames, const Gravity &gravity,
                  const FaultProcesses &processes);

  /// `Fault NAME` over `Faults`.
  Settings settings_of(const Settings &top_level, std::size_t fault) const;

  const Options &options_at(unsigned node) const { return options[network.fault_of[node]]; }
  const FaultFriction &friction_at(unsigned node) const { return friction[network.fault_of[node]]; }

  bool is_frictional(std::size_t node) const { return segments[node] == Segment::frictional; }
  bool is_locked(std::size_t node) const { return segments[node] == Segment::locked; }

  /// Past the end time, where they need not be defined, they stay as they were then. With a state
  /// of the processes, its forecast for that time adds to the pore pressure and is shown to the
  /// laws. Collective.
  std::shared_ptr<const FaultLoads> loads(double time, const ProcessState *evolved = nullptr) const;

  /// The jump of velocity that a segment prescribes on a row. Zero on all other rows.
  double imposed_jump(std::size_t row, double time) const;
  /// Sets the tangential rows of the nodes that are locked or slip at a prescribed rate.
  /// Collective.
  void set_imposed_jump(double time, Vector &jump) const;

  /// Calls work(f), which may call a fault's plugins, for each fault. They go to different threads
  /// unless a plugin is a user's, which may count on the main one. Collective, for its errors.
  void visit_with_plugins(const std::function<void(std::size_t)> &work) const;

  bool has_changing_loads() const { return do_loads_change; }

  bool has_changing_slip_rates() const;
  bool any_moves() const;
  bool any_is_coupled() const;
  bool any_opens() const;

  /// The boundaries that are the sides of the faults with friction.
  std::vector<std::string> frictional_sides() const;

  /// For each of this rank's state values, its place among those of all ranks.
  std::vector<std::size_t> global_state_places() const;

  const FaultProcesses &processes;
  std::vector<FaultFriction> friction;
  std::vector<Options> options;
  /// By fault: whether the contact map follows the slip.
  std::vector<char> moves;

  /// By owned trace node, on the faults whose normal stress it is.
  Vector overburden;
  /// As given. The state is NaN where it is to follow from the slip rate.
  Vector initial_state;
  Vector initial_slip_rate;
  /// The loads need not be defined past it.
  double end_time;

private:
  enum class Segment : char { frictional, locked, prescribed };

  void read_fault(const Settings &top_level, std::size_t f);
  void read_sliding(const Settings &settings, const Fault &fault);
  void find_overburden(const SplitMesh &mesh, const Bodies &bodies, const Gravity &gravity);
  void read_stresses(const Settings &settings, const FaultNodes &nodes);
  void read_segments(const Settings &settings, const FaultNodes &nodes);
  void read_initial_state(const Settings &settings, const Settings &of_fault,
                          const FaultNodes &nodes);

  FaultLoads evaluate_loads(double time) const;

  const FaultNetwork &network;
  std::vector<Segment> segments;
  /// The second has the first in it.
  Vector normal_prestress, given_normal_stress;
  std::vector<BackgroundStress> backgrounds;
  bool do_loads_change = false;
  std::shared_ptr<const FaultLoads> first_loads;
};

} // namespace faultnet
