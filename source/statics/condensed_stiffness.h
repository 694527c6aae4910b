#pragma once

#include "algebra/clusters.h"
#include "algebra/elimination.h"
#include "statics/operator_store.h"
#include "statics/static_stiffness.h"

namespace faultnet {

/// The kept unknowns of all ranks as the rows of a condensed operator. A role is a group.
class OperatorRows {
public:
  /// Collective.
  explicit OperatorRows(const StaticUnknowns &unknowns);

  std::size_t n_kept() const { return all.size(); }

  /// The stiffness that applies an operator with these rows. Collective.
  std::unique_ptr<StaticStiffness> stiffness_of(const CondensedOperator &condensed) const;

private:
  friend class StaticCondensation;

  struct Row {
    Clusters::Member member;
    StaticUnknowns::Kept kept;
    /// The inverse root of the bodies' stiffness at the unknown.
    double scale;
  };

  static std::vector<Row> gather(const StaticUnknowns &unknowns);
  static Clusters cluster(const std::vector<Row> &rows);

  Layout layout;
  std::vector<Row> all;
  Clusters clusters;
};

/// The making of a condensed operator. Collective throughout.
class StaticCondensation {
public:
  /// Only makes the plan. The arguments must outlive this object.
  StaticCondensation(const StaticUnknowns &unknowns, const OperatorRows &rows);

  /// Estimates, for all ranks together and for each.
  double n_flops() const;
  double memory_per_rank() const;

  /// Throws NotPositiveDefinite if the controls leave a body free to move.
  CondensedOperator run(double accuracy, const Progress &of_elimination,
                        const Progress &of_compression) const;

private:
  static std::vector<int> numbers_of(const StaticUnknowns &unknowns, const OperatorRows &rows);

  /// Random signs over the areas of the nodes with friction, for CondensedOperator::error_sketch.
  DenseMatrix traction_samples() const;

  const OperatorRows &rows;
  /// T^T K T.
  Matrix matrix;
  Dissection plan;
};

} // namespace faultnet
