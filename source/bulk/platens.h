#pragma once

#include "algebra/layout.h"

#include <faultnet/input/field.h>

#include <optional>
#include <string>

namespace faultnet {

/// One component of a boundary that moves as a whole. A spring joins it to its *load point*.
struct Platen {
  /// The force per stretch of the whole spring.
  double spring(bool is_settling = false) const {
    return is_settling && is_slack_while_settling ? 0 : stiffness * area;
  }

  std::string boundary;
  unsigned component;
  double area;
  /// In Pa/m. Without any, the tractions alone drive the platen.
  double stiffness;
  bool is_slack_while_settling;
  /// The load point's, if there is a spring.
  std::optional<Field> velocity;
  /// This rank's unknowns, and the number of all ranks'.
  std::vector<int> dofs;
  double n_dofs = 0;
};

/// The platens of a model. Their unknowns count as Dirichlet ones in every matrix, so the solvers
/// add each platen as one more unknown. Short vectors have an entry for each platen.
struct Platens {
  explicit Platens(const Communicator &ranks) : ranks(ranks) {}

  bool empty() const { return list.empty(); }
  std::size_t size() const { return list.size(); }

  /// Of a vector by unknown, over each platen. Collective, unless there are none.
  Vector sums(const Vector &nodal) const;
  Vector means(const Vector &nodal) const;

  /// Gives all unknowns of each platen its value.
  void spread(const Vector &values, Vector &nodal) const;

  Vector load_point_velocities(double time) const;

  /// Adds the springs' forces, in equal parts on a platen's unknowns.
  void add_spring_forces(const Vector &load_points, const Vector &displacement, Vector &force,
                         bool is_settling = false) const;

  /// For the platens at these positions.
  double spring_energy(const Vector &load_points, const Vector &positions) const;

  /// Names them all, so that a checkpoint can tell whether they are the same.
  std::string describe() const;

  std::vector<Platen> list;
  Communicator ranks;
};

} // namespace faultnet
