#include "rupture_fields.h"

#include <faultnet/postprocess/output.h>

#include <cmath>

namespace faultnet::plugins {

class Ruptures : public Postprocessor {
public:
  Ruptures(const Settings & /*settings*/, const Context &context)
      : context(context),
        table(context.output, "ruptures.csv",
              {"rupture", "fault", "x", "y", "z", "rupture_time", "peak_slip_rate"}) {
    for (const FaultView &fault : context.faults)
      ruptures.emplace_back(fault.points.size());
  }

  void process(const Snapshot &snapshot) override {
    for (std::size_t f = 0; f < ruptures.size() && context.rank == 0; ++f)
      if (ruptures[f].follow(snapshot.time, snapshot.faults[f]))
        write(f);
  }

  void keep(Archive archive) override {
    archive.keep("count", n_ruptures);
    for (std::size_t f = 0; f < ruptures.size(); ++f)
      ruptures[f].keep(archive.section(std::to_string(f)));
  }

  void finish() override {
    for (std::size_t f = 0; f < ruptures.size(); ++f)
      if (ruptures[f].is_running)
        write(f);
  }

private:
  void write(std::size_t f) {
    const FaultView &fault = context.faults[f];
    ++n_ruptures;
    for (std::size_t node = 0; node < fault.points.size(); ++node)
      if (!std::isnan(ruptures[f].times[node])) {
        const auto [x, y, z] = fault.points[node];
        (table << static_cast<double>(n_ruptures) << fault.name << x << y << z)
                .add_time(ruptures[f].times[node])
            << ruptures[f].peak_slip_rates[node];
      }
  }

  const Context &context;
  std::vector<RuptureFields> ruptures;
  std::size_t n_ruptures = 0;
  CsvFile table;
};

FAULTNET_PLUGIN(Ruptures, "ruptures",
                "ruptures.csv: the rupture time and the peak slip rate at each node that a "
                "rupture has reached.");

} // namespace faultnet::plugins
