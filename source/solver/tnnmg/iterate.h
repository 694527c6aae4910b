#pragma once

#include "solver/tnnmg/correction.h"

namespace faultnet {

/// The iterate of one TNNMG solve, in the mortar basis, and the stages that improve it.
/// No stage raises the energy. All are collective.
class Iterate {
public:
  /// The step's matrix in the mortar basis of a contact map.
  static LevelOperator make_matrix(const SolverContext &context, const MatrixFactors &factors,
                                   const Matrix &bulk,
                                   const std::shared_ptr<const ContactMap> &map);

  /// Gauss-Seidel lowers the energy with any matrix that is close to the true one, so the map in
  /// `matrix` may lag by this much. Residuals and the line search use the true map.
  static constexpr double largest_lag = 0.03;

  /// `bulk` is the step's matrix in the nodal basis, in full precision.
  Iterate(const SolverContext &context, const LevelOperator &bulk, LevelOperator &matrix,
          const RateProblem &problem, RateSolution &solution);

  /// Nonlinear block Gauss-Seidel. Returns the global number of the node at which the friction law
  /// failed, or -1.
  int smooth(bool faults_only);

  /// Gives the matrix its Hessian and truncation. Returns the negative gradient.
  Vector linearize_and_truncate();

  /// Adds the platens' motion to a correction that holds them still. `solve` is the linear
  /// correction, by which their modes get better with each call.
  void release_platens(const std::function<Vector(Vector)> &solve, Vector &correction);

  /// Projects a correction onto the constraints and moves along it as far as the energy falls.
  void search(Vector correction);

  /// The energy norm of the change since the last call.
  double change_norm();

  /// That of an error of `tolerance` in all fault tractions.
  double norm_of_tolerance() const;

  /// The compliances of the last smoothing.
  void describe(Linearization &linearization) const;

  void write_solution();

private:
  int smooth_node(const MortarBasis::Node &replaced, const Vector &rest, Vector &change);
  Vector product(const Vector &values) const;
  /// The same with the friction's Hessian.
  Vector linearized_product(const Vector &values) const;
  void project(Vector &correction) const;
  void update_residual();

  SolverContext context;
  const FaultNetwork &network;
  MortarBasis basis;
  /// Its nodes in the order of their unknowns, which the smoother must follow.
  std::vector<MortarBasis::Node> sweep_order;
  const LevelOperator &bulk;
  LevelOperator &matrix;
  const RateProblem &problem;
  RateSolution &solution;
  Response &response;
  unsigned n;
  Vector is_free, is_nodal;
  /// The increment. At a jump it mirrors the response's, which alone is exact near zero.
  Vector x, b, residual, previous_x, previous_residual;
  Vector nodal_compliances, trial;
  FrictionCurves::Nodes one_node;
  /// Each platen's motion, with all that follows it.
  std::vector<Vector> platen_modes;
  /// On any rank.
  bool has_unilateral_rows;
};

} // namespace faultnet
