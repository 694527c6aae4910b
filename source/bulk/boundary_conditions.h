#pragma once

#include "bulk/boundary_faces.h"
#include "bulk/boundary_gauge.h"
#include "bulk/platens.h"

namespace faultnet {

/// The prescribed velocities and tractions on this rank's unknowns, and the platens.
/// Functions of time are collective, so that all ranks learn of a bad value.
class BoundaryConditions {
public:
  static void declare_parameters(Declarations &top_level);
  BoundaryConditions(const Settings &top_level, const SplitMesh &mesh, const Bodies &bodies);

  /// For each unknown, whether its velocity is prescribed or a platen's.
  std::vector<char> is_dirichlet;
  std::vector<char> is_dirichlet_while_settling;
  /// Those with a prescribed velocity.
  std::vector<int> dirichlet_dofs;
  Platens platens;
  /// For each boundary of the input and each component.
  std::vector<BoundaryGauge> gauges;
  /// Those on which a traction may change in time, sorted.
  std::vector<int> changing_traction_dofs;
  /// The forces of those tractions there at t = 0.
  Vector first_tractions;

  struct AbsorbingEdge {
    std::string name;
    Settings settings;
    /// Whether its Velocity has no free component.
    bool is_held;
    /// Whether it has a Velocity at all, and whether its Traction changes in time.
    bool has_velocity, has_changing_traction;
  };
  std::vector<AbsorbingEdge> absorbing;

  /// For the log: where the velocities point that are given along a fault.
  std::vector<std::string> remarks;

  /// Sets the entries of the `dirichlet_dofs`.
  void set_velocities(double time, Vector &velocity) const;
  void add_tractions(double time, Vector &force) const;

  /// The same, with the load points' velocities for the platens'.
  void set_driving_velocities(double time, Vector &velocity) const;

  /// The change of the tractions' forces since t = 0, on the `changing_traction_dofs`.
  Vector traction_changes(double time) const;

  /// By gauge, this rank's part of the force of the given tractions.
  Vector given_forces(double time) const;

  bool has_tractions() const { return !tractions.empty(); }
  bool has_changing_velocities() const;
  bool has_changing_tractions() const { return changes_in_time(tractions); }

  /// How far the loads bend away from a straight line during a step.
  struct Curvature {
    /// The largest error, in m, of the trapezoidal rule for a prescribed displacement.
    double displacement = 0;
    /// The largest distance, in Pa, of a traction from its chord.
    double traction = 0;
  };
  Curvature curvature(double time, double end, unsigned n_intervals) const;

private:
  /// One component of one boundary's velocity or traction.
  struct Source {
    Field field;
    /// Here their index is that of an unknown.
    std::vector<NodalShare> shares;
    std::size_t gauge = 0;

    /// Calls visit(index, weight * field) for each share.
    template <typename Visitor>
    void for_each_share(double time, const Visitor &visit) const;
    /// Adds that to the entry of each.
    void add_to(double time, Vector &target) const;
    /// Calls visit(point) wherever the field's value may differ.
    template <typename Visitor>
    void for_each_point(const Visitor &visit) const;
  };

  static bool changes_in_time(const std::vector<Source> &sources);
  void read_boundary(const Settings &settings, const std::string &name, const SplitMesh &mesh,
                     const Bodies &bodies);
  void read_velocity(const Settings &settings, const std::vector<int> &nodes,
                     const std::array<Point, 3> &axes,
                     const std::vector<std::optional<Field>> &fields, const Bodies &bodies);
  void add_gauges(const std::string &name, const std::vector<NodalShare> &shares,
                  unsigned n_components);
  /// Takes unknowns from the boundaries that came earlier.
  void take_over(const std::vector<char> &is_taken);
  void add_platen(Platen platen, const std::vector<int> &nodes, const SplitMesh &mesh,
                  const Bodies &bodies);
  void complete_platens(const Settings &top_level);
  void collect_changing_tractions();
  void check_loads_until(double end_time) const;

  Communicator ranks;
  std::vector<Source> velocities;
  std::vector<Source> tractions;
  /// Their shares' index is a place among the `changing_traction_dofs`.
  std::vector<Source> changing_tractions;
};

} // namespace faultnet
