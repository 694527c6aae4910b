#pragma once

#include "friction/return_mapping.h"
#include "solver/node_blocks.h"

namespace faultnet {

/// A jump and a force on every row that satisfy the interface law.
struct Response {
  Response() = default;
  Response(std::size_t n_nodes, unsigned n_components)
      : jump(n_nodes * n_components), force(jump), slip_rate(n_nodes),
        compliance(n_nodes, n_components) {}

  Vector jump;
  Vector force;
  /// By node. It is the first guess of the next projection.
  Vector slip_rate;
  /// The derivative of the jump by the force, kept positive and finite.
  NodeBlocks compliance;
};

/// How force and jump of velocity are related on each fault row, during one solve. Threads may
/// project different faults at once.
class InterfaceLaw {
public:
  enum class Kind : char {
    /// No force.
    absent,
    /// The force is strength * coefficient, along the jump.
    friction,
    /// jump = target + compliance * force.
    spring,
    /// jump >= target + compliance * force and force <= 0, one of them with equality.
    unilateral
  };

  InterfaceLaw(const std::vector<FaultFriction> &faults, std::size_t n_nodes,
               unsigned n_components);

  bool has_friction(unsigned node) const {
    const std::size_t row = std::size_t{node} * n_components;
    return kinds[row] == Kind::friction || (n_components == 3 && kinds[row + 1] == Kind::friction);
  }

  /// Finds the response with jump + nodal_compliance * force = trial, where `nodal_compliance` is a
  /// compliance by node. This one does a row that is not one of friction.
  void project_row(std::size_t row, double nodal_compliance, double trial,
                   Response &response) const;

  /// This one does the friction rows of a sorted list of nodes that have some.
  /// Returns the node at which the friction law failed, or -1.
  int project_friction(const FrictionCurves::Nodes &nodes, const Vector &nodal_compliance,
                       const Vector &trial, Response &response);

  /// Promises that the curves stay as they are until the next call, so that projections can start
  /// from the last. They may then be wrong by a part of `tolerance`, which is relative to 1%
  /// of the normal stress.
  void fix_curves(double tolerance);

  /// The work rate of the friction and spring forces at `jump` along `direction`, at some nodes.
  double power(const FrictionCurves::Nodes &nodes, const Vector &jump, const Vector &direction);

  unsigned n_components;
  std::vector<Kind> kinds;
  Vector targets;
  Vector compliances;
  /// By node: contact area times effective normal stress.
  Vector strengths;
  FrictionCurves curves;

private:
  struct alignas(64) Workspace {
    ReturnMapping mapping;
    ReturnMapping::Problem local;
  };

  double tangential_norm(unsigned node, const Vector &rows) const;
  void set_friction_responses(const ReturnMapping::Problem &local, const Vector &nodal_compliance,
                              const Vector &trial, Response &response) const;
  /// For a node with two tangents.
  void set_response_on_plane(const ReturnMapping::Problem &local, std::size_t i,
                             double nodal_compliance, const Vector &trial,
                             Response &response) const;

  /// A list of nodes takes that of its first fault.
  std::vector<Workspace> workspaces;
  /// By node, once the curves have been fixed.
  std::vector<ReturnMapping::CurvePoint> known;
};

} // namespace faultnet
