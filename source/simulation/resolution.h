#pragma once

#include "stepping/state.h"

namespace faultnet {

/// How well the mesh resolves a fault's friction at the normal stress and slip rate of a state.
struct Resolution {
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr int fewest_cells = 3;

  Resolution() = default;
  /// Collective.
  Resolution(const Faults &faults, const Scales &scales, const State &state, std::size_t f);

  bool is_too_coarse() const { return n_cells < fewest_cells; }

  /// At the node, by its global number, where it has the fewest cells. Infinite if the fault
  /// weakens nowhere.
  double process_zone = infinity;
  double n_cells = infinity;
  unsigned node = 0;
  /// The shortest.
  double nucleation_length = infinity;
  /// Whether friction should act, but there is no normal stress anywhere.
  bool lacks_friction = false;
};

/// How many nodes lie between the tips of a fault and its middle, times the degree, at their
/// spacing near the tips. Infinite unless frictional slip has reached a tip. Collective.
double nodes_to_tips(const Faults &faults, const Scales &scales, const State &state, std::size_t f);

/// With as few as this, a crack slips about a tenth too little. A disc has twice as much rim for
/// its area.
constexpr unsigned fewest_nodes_to_tips(unsigned dimension) {
  return 10 * (dimension - 1);
}

/// Lines on the mesh, and for each fault on its process zone and nucleation length, with a warning
/// where the mesh is too coarse for them. Collective.
std::vector<std::string> describe_resolution(const Bodies &bodies, const Faults &faults,
                                             const Scales &scales, const State &initial);

} // namespace faultnet
