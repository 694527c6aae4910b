#pragma once

#include "algebra/rows.h"
#include "fault/network.h"

namespace faultnet {

/// Less of a face than this counts as uncovered.
constexpr double least_cover = 1e-7;

/// Sums the mortar integrals of a fault's lower faces into the weak values at its nodes.
///
/// On each face, the upper side's field is projected onto the face's polynomials. A node's weak
/// value is the mean of its coefficients in those projections, weighted by its areas. That is the
/// integral against the dual functions of Wohlmuth (2000), and makes the lower side's mortar matrix
/// diagonal.
class WeakValues {
public:
  void clear();

  /// Adds a part of a lower node's area times its coefficient: `value` times an upper node's.
  void add(const TraceFace::Term &lower, unsigned upper_node, double value) {
    // Member by member, since a copy of a whole entry would have to wait for its parts to be
    // stored.
    Entry &entry = (lower.hangs ? of_hanging_nodes : of_free_nodes).emplace_back();
    entry.place = lower.place;
    entry.column = upper_node;
    entry.value = lower.weight * value;
  }

  /// Notes the area in contact of each of a face's shape functions, which hanging nodes need.
  void add_areas(const TraceFace &lower, const double *areas);

  /// Adds a multiple of a row of weights to the area times the weak value at a place on the side.
  void add(unsigned place, double factor, const Rows &weights, unsigned row);

  /// Hands what hanging nodes have collected to their parents, once all faces are in.
  void resolve_hanging_nodes(const FaultSide &side, const FaultNetwork &network);

  /// Takes the rows from tips and junctions, and widens their heirs' dual functions by theirs. A
  /// uniform traction then still crosses the fault undisturbed. `network` has the side.
  void hand_over(const FaultSide &side, const FaultNetwork &network);

  /// The weights and the areas in contact by place, ghosts included.
  Rows so_far(const FaultSide &side, Vector &areas);

  /// Appends a row to `weights` for each owned node of the side, and writes its area in contact.
  void finish(const FaultSide &side, Rows &weights, Vector &areas);

private:
  struct Entry {
    unsigned place;
    unsigned column;
    double value;
  };

  /// A hanging node on one face.
  struct Hanging {
    const TraceFace::Term *first, *end;
    double area;
  };

  /// Sums the entries of the first places. Each one's total is its area, since the shape functions
  /// add up to one.
  void sum(unsigned n_places, Rows &rows, double *areas);

  std::vector<Entry> of_free_nodes, of_hanging_nodes;
  std::vector<Hanging> hanging;
  std::vector<int> ends;
  std::vector<const Entry *> by_place;
};

} // namespace faultnet
