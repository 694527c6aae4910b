#pragma once

#include "fault/network.h"

namespace faultnet {

/// What drives the processes at a node: ProcessStep's slip rate, shear stress and normal stress.
using Sliding = std::array<double, 3>;

/// The fault processes at one time, on this rank's fault nodes. A node's values follow each other.
struct ProcessState {
  static constexpr const char *reason = "a fault process was not resolved";

  Vector forecast_at(double time) const {
    Vector values = forecast;
    const double left = time < end ? (end - time) / (end - start) : 0;
    for (std::size_t i = 0; i < values.size() && left > 0; ++i)
      values[i] += left * (earlier_forecast[i] - forecast[i]);
    return values;
  }

  Vector fields, memories;

  /// Friction feels a *forecast* of the fields, which is linear in time over the step from `start`
  /// to `end`. It differs from them by no more than the step control allows.
  Vector earlier_forecast, forecast;
  double start = 0, end = 0;

  /// For the next forecast: the means of Sliding over that step, and their change per second. Empty
  /// before the first.
  Vector sliding, trend;

  /// Of that step, in Pa of strength: on all ranks, at a global node, and on this one.
  NodalMaximum error, own_error;
};

} // namespace faultnet
