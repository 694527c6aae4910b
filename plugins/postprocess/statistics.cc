#include "fault_offset.h"

namespace faultnet::plugins {

class Statistics : public Postprocessor {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.integer("Steps between rows", "The first and the last step always get a row.",
                         {1, 2e9, true}, "1");
  }

  Statistics(const Settings &settings, const Context &context)
      : is_first_rank(context.rank == 0), stride(settings.integer("Steps between rows")),
        table(context.output, "statistics.csv", columns(context)) {
    for (const FaultView &fault : context.faults)
      offsets.emplace_back(fault, context.n_tangents());
  }

  void process(const Snapshot &snapshot) override {
    if (!is_first_rank)
      return;
    for (std::size_t f = 0; f < offsets.size(); ++f)
      offsets[f].update(snapshot.faults[f]);
    if (snapshot.step % stride != 0 && !snapshot.is_last)
      return;
    (table << static_cast<double>(snapshot.step)).add_time(snapshot.time) << snapshot.time_step;
    for (std::size_t f = 0; f < offsets.size(); ++f)
      table << mean_slip_rate(snapshot.faults[f]) << max_slip_rate(snapshot.faults[f])
            << offsets[f].mean;
    const EnergyBudget &energy = snapshot.energy;
    table << snapshot.n_solver_iterations << snapshot.n_fixed_point_iterations
          << snapshot.n_rejected_steps << energy.kinetic << energy.strain << energy.work
          << energy.friction << energy.damping << energy.residual;
  }

  void keep(Archive archive) override {
    for (std::size_t f = 0; f < offsets.size(); ++f)
      offsets[f].keep(archive.section(std::to_string(f)));
  }

private:
  static std::vector<std::string> columns(const Context &context) {
    std::vector<std::string> names = {"step", "time", "time_step"};
    for (const FaultView &fault : context.faults)
      for (const char *quantity : {"mean_slip_rate_", "max_slip_rate_", "mean_slip_"})
        names.push_back(quantity + fault.name);
    names.insert(names.end(), {"solver_iterations", "fixed_point_iterations", "rejected_steps",
                               "kinetic_energy", "strain_energy", "external_work",
                               "frictional_work", "damping_work", "energy_residual"});
    return names;
  }

  std::vector<FaultOffset> offsets;
  bool is_first_rank;
  std::size_t stride;
  CsvFile table;
};

FAULTNET_PLUGIN(Statistics, "statistics",
                "statistics.csv: slip, iterations and the energy budget at each step.");

} // namespace faultnet::plugins
