#pragma once

#include <faultnet/postprocess/postprocessor.h>

namespace faultnet::plugins {

/// When the latest rupture of a fault reached each node, and how fast it slipped there.
class RuptureFields {
public:
  explicit RuptureFields(std::size_t n_nodes);

  /// Takes up a step. Returns whether it has shown the rupture to be over. Its fields stay until
  /// the next one starts.
  bool follow(double time, const FaultFields &fields);

  /// A checkpoint may lack them.
  void keep(Archive archive);

  bool is_running = false;
  /// NaN where the rupture has not been.
  std::vector<double> times;
  /// Since the rupture started.
  std::vector<double> peak_slip_rates;

private:
  /// The first and the last time at which any node was fast.
  double onset = 0, last_fast = 0;
  double last_time = 0;
  /// Empty before the first step.
  std::vector<double> last_rates;
};

} // namespace faultnet::plugins
