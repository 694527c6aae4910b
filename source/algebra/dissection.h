#pragma once

#include "algebra/matrix.h"

namespace faultnet {

/// The plan for eliminating the inner unknowns of a symmetric matrix, by nested dissection (George
/// 1973). Each separator, and each piece that is too small to cut, is a *front*. All ranks hold the
/// whole plan.
class Dissection {
public:
  /// What an unknown has in place of a number among the kept ones.
  static constexpr int inner = -1;
  static constexpr int dropped = -2;

  struct Front {
    /// The unknowns that it eliminates, and the later ones that they reach, by their positions.
    Span pivots;
    std::vector<int> rows;
    /// The kept unknowns that they reach, by their rising numbers. They include the children's.
    std::vector<int> columns;
    std::vector<int> children;
    int parent = -1;
    /// The fronts below it come right before it, from this one on.
    int first_below = 0;
    /// The rank that works on it, and whether others work on fronts below it.
    int rank = 0;
    bool is_shared = false;

    double n_flops() const;
  };

  /// `numbers` has an entry for each of this rank's unknowns. Collective.
  Dissection(const Matrix &matrix, int block_size, const std::vector<int> &numbers);

  double n_flops() const;

  /// The most bytes that any rank needs for the fronts, with those that it has to borrow.
  double memory() const;

  /// Children come before their parents, and the root is the last.
  std::vector<Front> fronts;
  int n_inner = 0;
  /// By global unknown: its place in the elimination, n_inner plus its number, or `dropped`.
  std::vector<int> positions;

private:
  /// Returns the number of the front that separates these nodes.
  int dissect(const Rows &graph, const std::vector<int> &nodes, std::vector<int> &local_numbers,
              std::vector<std::vector<int>> &pivot_nodes);
  void number_unknowns(const std::vector<std::vector<int>> &pivot_nodes);
  void find_reach(const Rows &graph, const std::vector<std::vector<int>> &pivot_nodes);
  void deal(int front, int first_rank, int end_rank);

  int block_size;
  int n_ranks;
};

} // namespace faultnet
