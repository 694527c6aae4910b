#pragma once

#include "bulk/boundary_conditions.h"
#include "fault/faults.h"

namespace faultnet {

/// The discrete model: all that stays the same from step to step.
struct Model {
  static void declare_parameters(Declarations &top_level);
  /// With `damps_mesh_waves`, the cells along faults with friction get a little viscosity.
  Model(const Settings &top_level, const CoarseMesh &mesh,
        std::unique_ptr<const Bodies> meshed_bodies, bool damps_mesh_waves);
  Model(const Model &) = delete;
  Model &operator=(const Model &) = delete;

  const Communicator &ranks() const { return bodies.dofs.communicator(); }

  /// Weight and tractions. Collective.
  Vector load(double time) const;

  /// Adds the bulk's share of forces on fault rows.
  void add_fault_force(const ContactMap &map, const Vector &force, Vector &bulk) const;
  void add_fault_force(const FaultTraces &fault, const ContactMap &map, const Vector &force,
                       Vector &bulk) const;

  /// One percent of the mean normal stress: the size of the changes that friction makes, against
  /// which all tolerances are measured.
  double stress_scale(const Vector &normal_stress) const;

  /// What a closed fault in tension is given in place of zero. A law's strength is then its limit
  /// for a vanishing normal stress, which keeps the cohesion of a law that has any.
  double least_normal_stress() const { return 1e-20 * mean_shear_modulus(); }

  /// The displacement per force of a node's contact. It is zero once the node is supported. Towards
  /// no contact it becomes that of one cell of rock on the area that is left, so that the node's
  /// traction stays bounded.
  double edge_compliance(const ContactMap &map, unsigned node) const;

  /// The materials on the lower and the upper side of a fault node.
  const std::array<Properties, 2> &materials_at(unsigned node) const {
    return side_materials[node];
  }

  /// The harmonic mean of a property over the two sides, which act in series.
  double mean_at(unsigned node, const std::function<double(const Properties &)> &property) const;
  double shear_modulus_at(unsigned node) const { return mean_at(node, &Properties::shear_modulus); }

  double mean_shear_modulus() const { return matrices.mean_shear_modulus; }

  /// No wave on the mesh can tell a shorter time from none.
  double instant() const { return 1e-3 * crossing_time; }

  std::unique_ptr<const Bodies> owned_bodies;
  const Bodies &bodies;
  BoundaryConditions boundary;
  Gravity gravity;
  Traces traces;
  std::vector<std::array<Properties, 2>> side_materials;
  Mortar mortar;
  Faults faults;
  BulkMatrices matrices;
  Vector weight;
  Vector initial_velocity;
  /// The time that a shear wave takes to cross the finest spacing of fault nodes.
  double crossing_time = std::numeric_limits<double>::infinity();
};

} // namespace faultnet
