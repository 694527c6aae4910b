#pragma once

#include "bulk/gravity.h"
#include "friction/fault_friction.h"
#include "mortar/mortar.h"

namespace faultnet {

/// What the input prescribes on the faults at one time.
struct FaultLoads {
  /// Tractions on rows that the bodies bear without deforming.
  Vector prestress;
  /// By node.
  Vector pore_pressure;
};

/// What the input says about the faults, by fault, fault node or row.
class Faults {
public:
  enum class NormalStress { initial_equilibrium, overburden, given, coupled };

  struct Options {
    NormalStress normal_stress = NormalStress::given;
    bool opens = false;
    bool settles_locked = false;
    std::optional<Field> pore_pressure;
    std::vector<std::optional<Field>> shear_prestress;
    std::vector<std::optional<Field>> prescribed_slip_rate;
  };

  static void declare_parameters(Declarations &top_level);
  Faults(const Settings &top_level, const CoarseMesh &mesh, const Bodies &bodies,
         const Traces &traces, const Gravity &gravity);

  /// `Fault NAME` over `Faults`.
  Settings settings_of(const Settings &top_level, std::size_t fault) const;

  const Options &options_at(unsigned node) const { return options[fault_of[node]]; }

  std::size_t n_rows() const { return std::size_t{n_nodes} * n_components; }

  std::shared_ptr<const FaultLoads> loads(double time) const;

  /// The jump of velocity that a segment prescribes on a row. Zero on all other rows.
  double driven_jump(std::size_t row, double time) const;
  /// Sets the tangential rows of the nodes that are locked or slip at a prescribed rate.
  void set_driven_jump(double time, Vector &jump) const;

  /// Calls work(f), which may call a fault's plugins, for each fault. They go to different threads
  /// unless a plugin is a user's, which may count on the main one.
  void visit_with_plugins(const std::function<void(std::size_t)> &work) const;

  bool has_changing_loads() const;
  bool has_changing_slip_rates() const;
  bool any_moves() const;
  bool any_is_coupled() const;

  unsigned n_nodes;
  unsigned n_components;
  /// The first rows of each node. A normal row follows, except in antiplane shear.
  unsigned n_tangents;
  std::vector<FaultFriction> friction;
  std::vector<Options> options;
  /// By fault: whether the contact map follows the slip.
  std::vector<char> moves;

  enum class Drive : char { friction, locked, prescribed };
  std::vector<Drive> drive;
  std::vector<unsigned> fault_of;
  /// The normal rows of the faults that may open.
  std::vector<unsigned> opening_rows;
  /// The normal prestress, plus the normal stress if that is given.
  Vector given_normal_stress;
  /// By trace node, on the faults whose normal stress it is.
  Vector overburden;
  /// As given. The state is NaN where it is to follow from the slip rate.
  Vector initial_state;
  Vector initial_slip_rate;

private:
  void read_stresses(const Settings &settings, const FaultNodes &nodes, const CoarseMesh &mesh,
                     const Bodies &bodies, const Gravity &gravity);
  void read_segments(const Settings &settings, const FaultNodes &nodes);
  void read_initial_state(const Settings &settings, const Settings &own, const FaultNodes &nodes);

  FaultLoads evaluate_loads(double time) const;

  const Traces &traces;
  Vector normal_prestress;
  std::shared_ptr<const FaultLoads> first_loads;
};

} // namespace faultnet
