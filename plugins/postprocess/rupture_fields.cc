#include "rupture_fields.h"

#include "fault_means.h"

#include <cmath>

namespace faultnet::plugins {

RuptureFields::RuptureFields(std::size_t n_nodes)
    : times(n_nodes, std::nan("")), peak_slip_rates(n_nodes) {}

bool RuptureFields::follow(double time, const FaultFields &fields) {
  const bool is_fast = max_slip_rate(fields) > seismic_slip_rate;
  if (is_fast && !is_running) {
    std::fill(times.begin(), times.end(), std::nan(""));
    std::fill(peak_slip_rates.begin(), peak_slip_rates.end(), 0.);
    is_running = true;
    onset = last_rates.empty() ? time : last_time;
  }
  for (std::size_t node = 0; node < times.size() && is_running; ++node) {
    const double rate = fields.slip_rate[node];
    peak_slip_rates[node] = std::max(peak_slip_rates[node], rate);
    if (rate > seismic_slip_rate && std::isnan(times[node]))
      times[node] = last_rates.empty() ? time
                                       : time - (time - last_time) * (rate - seismic_slip_rate) /
                                                    (rate - last_rates[node]);
  }
  last_fast = is_fast ? time : last_fast;
  last_time = time;
  last_rates = fields.slip_rate;
  const bool is_over = is_running && time - last_fast > rest_per_spell * (last_fast - onset);
  is_running = is_running && !is_over;
  return is_over;
}

void RuptureFields::keep(Archive archive) {
  if (archive.is_loading() && !archive.contains("times"))
    return;
  archive.keep("running", is_running);
  archive.keep("times", times);
  archive.keep("peak slip rates", peak_slip_rates);
  archive.keep("onset", onset);
  archive.keep("last fast", last_fast);
  archive.keep("last time", last_time);
  archive.keep("last rates", last_rates);
}

} // namespace faultnet::plugins
