#pragma once

#include "algebra/layout.h"

#include <optional>
#include <string>

namespace faultnet {

/// What it takes to measure one component of a boundary, on this rank's unknowns.
struct BoundaryGauge {
  /// This rank's part of the mean displacement, and of the force that holds the prescribed unknowns
  /// beyond the tractions given there.
  struct Reading {
    double displacement = 0, reaction = 0;
  };

  double mean_of(const Vector &nodal) const {
    double sum = 0;
    for (std::size_t i = 0; i < dofs.size(); ++i)
      sum += weights[i] * nodal[dofs[i]];
    return sum;
  }

  std::string boundary;
  unsigned component;
  double area;
  /// The weights add up to one over all ranks.
  std::vector<int> dofs{};
  Vector weights{};
  /// Those whose velocity this boundary prescribes, and no later one.
  std::vector<int> held_dofs{};
  std::optional<std::size_t> platen{};
};

} // namespace faultnet
