#pragma once

#include "bulk/boundary_faces.h"

namespace faultnet {

/// The prescribed velocities and tractions on this rank's unknowns.
/// Functions of time are collective, so that all ranks learn of a bad value.
class BoundaryConditions {
public:
  static void declare_parameters(Declarations &top_level);
  BoundaryConditions(const Settings &top_level, const SplitMesh &mesh, const Bodies &bodies);

  /// For each unknown, whether its velocity is prescribed.
  std::vector<char> is_dirichlet;
  std::vector<char> is_dirichlet_while_settling;
  std::vector<int> dirichlet_dofs;
  std::vector<std::string> absorbing;
  /// For the log: where the velocities point that are given along a fault.
  std::vector<std::string> remarks;

  /// Sets the entries of the Dirichlet unknowns.
  void set_velocities(double time, Vector &velocity) const;
  void add_tractions(double time, Vector &force) const;

  bool has_changing_velocities() const { return changes_in_time(velocities); }
  bool has_changing_tractions() const { return changes_in_time(tractions); }

  /// How far the loads bend away from a straight line during a step.
  struct Curvature {
    /// The largest error, in m, of the trapezoidal rule for a prescribed displacement.
    double displacement = 0;
    /// The largest distance, in Pa, of a traction from its chord.
    double traction = 0;
  };
  Curvature curvature(double time, double duration, unsigned n_intervals) const;

private:
  /// One component of one boundary's velocity or traction.
  struct Source {
    Field field;
    /// Here their index is that of an unknown.
    std::vector<NodalShare> shares;

    /// Adds weight * field to the entry of each share.
    void add_to(double time, Vector &target) const;
    /// Calls visit(point) wherever the field's value may differ.
    template <typename Visitor>
    void for_each_point(const Visitor &visit) const;
  };

  static bool changes_in_time(const std::vector<Source> &sources);
  void read_boundary(const Settings &settings, const std::string &name, const SplitMesh &mesh,
                     const Bodies &bodies);
  void read_velocity(const Settings &settings, const std::vector<int> &nodes,
                     const std::array<Point, 3> &axes, const Bodies &bodies);
  void check_loads_until(double end_time) const;

  Communicator ranks;
  std::vector<Source> velocities;
  std::vector<Source> tractions;
};

} // namespace faultnet
