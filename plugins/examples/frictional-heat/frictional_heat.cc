#include <faultnet/postprocess/postprocessor.h>

#include <cmath>

using namespace faultnet;

// Sums up the heat that friction releases at each fault node, and writes its map at the end.
class FrictionalHeat : public Postprocessor {
public:
  FrictionalHeat(const Settings & /*settings*/, const Context &context)
      : context(context),
        table(context.output, "frictional_heat.csv", {"fault", "x", "y", "z", "heat"}) {}

  void process(const Snapshot &snapshot) override {
    const unsigned n = context.n_tangents();
    std::size_t k = 0;
    for (const FaultFields &fields : snapshot.faults)
      for (std::size_t node = 0; node < fields.slip_rate.size(); ++node, ++k) {
        if (k == heat.size()) {
          heat.push_back(0);
          last_power.push_back(0);
        }
        const double *stress = &fields.shear_stress[node * n];
        const double power = std::hypot(stress[0], n == 2 ? stress[1] : 0) * fields.slip_rate[node];
        heat[k] += snapshot.time_step * (last_power[k] + power) / 2;
        last_power[k] = power;
      }
  }

  // With this, a resumed run goes on summing.
  void keep(Archive archive) override {
    archive.keep("heat", heat);
    archive.keep("power", last_power);
  }

  void finish() override {
    std::size_t k = 0;
    for (const FaultView &fault : context.faults)
      for (const Point &point : fault.points)
        table << fault.name << point[0] << point[1] << point[2]
              << (k < heat.size() ? heat[k++] : 0);
  }

private:
  const Context &context;
  CsvFile table;
  std::vector<double> heat, last_power;
};

FAULTNET_PLUGIN(FrictionalHeat, "frictional heat", "frictional_heat.csv: heat per area, in J/m^2.");
