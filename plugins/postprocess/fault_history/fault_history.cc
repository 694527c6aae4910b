#include "../fault_means.h"
#include "history_file.h"

#include <chrono>
#include <filesystem>

namespace faultnet::plugins {

/// An HDF5 file that is killed while open is lost. So samples wait in memory, and go into a copy
/// that then replaces the file.
class FaultHistory : public Postprocessor {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.integer("Steps between samples",
                         "At most; a fifth of this while a fault slips faster than 1 mm/s.",
                         {1, 2e9, true}, "25");
    declarations.number(
        "Slip rate factor",
        "A sample is also taken once the largest slip rate has changed by this factor.", {1}, "2");
  }

  FaultHistory(const Settings &settings, const Context &context)
      : context(context), stride(settings.integer("Steps between samples")),
        factor(settings.number("Slip rate factor")) {
    context.output.claim(name);
    for (std::size_t f = 0; f < context.faults.size(); ++f) {
      const std::size_t n_nodes = context.faults[f].points.size();
      const auto add = [&](const char *field, std::vector<double> FaultFields::*source,
                           std::size_t per_node) {
        if (per_node > 0)
          series.push_back({group(f) + field,
                            f,
                            source,
                            per_node == 1 ? std::vector{n_nodes} : std::vector{n_nodes, per_node},
                            {}});
      };
      add("slip", &FaultFields::slip, context.n_tangents());
      add("slip_rate", &FaultFields::slip_rate, 1);
      add("shear_stress", &FaultFields::shear_stress, context.n_tangents());
      add("normal_stress", &FaultFields::normal_stress, 1);
      add("state", &FaultFields::state, context.faults[f].state_names.size());
    }
  }

  void process(const Snapshot &snapshot) override {
    double rate = 0;
    for (const FaultFields &fields : snapshot.faults)
      rate = std::max(rate, max_slip_rate(fields));
    const bool is_due = snapshot.step == 0 || snapshot.is_last ||
                        (rate > seismic_rate ? 5 : 1) * (snapshot.step - last_step) >= stride ||
                        std::max(rate, last_rate) > factor * std::min(rate, last_rate);
    if (!is_due || context.rank != 0)
      return;
    last_step = snapshot.step;
    last_rate = rate;
    times.push_back(snapshot.time);
    std::size_t n_waiting = 0;
    for (Series &one : series) {
      const std::vector<double> &values = snapshot.faults[one.fault].*one.source;
      one.waiting.insert(one.waiting.end(), values.begin(), values.end());
      n_waiting += one.waiting.size();
    }
    if (Clock::now() > next_write || n_waiting > 1000000)
      write();
  }

  void keep(Archive archive) override {
    if (!archive.is_loading())
      write();
    archive.keep("samples", n_written);
    archive.keep("last step", last_step);
    archive.keep("last rate", last_rate);
    is_current = !archive.is_loading();
  }

  void finish() override { write(); }

private:
  using Clock = std::chrono::steady_clock;

  static constexpr double seismic_rate = 1e-3;

  struct Series {
    std::string name;
    std::size_t fault;
    std::vector<double> FaultFields::*source;
    std::vector<std::size_t> shape;
    std::vector<double> waiting;
  };

  std::string group(std::size_t fault) const {
    std::string text = context.faults[fault].name;
    std::replace(text.begin(), text.end(), '/', '_');
    return "faults/" + (text == "." ? "_" : text) + "/";
  }

  void write() {
    if (context.rank != 0 || (times.empty() && is_current))
      return;
    const Clock::time_point start = Clock::now();
    context.output.replace(name, [&](const std::string &path) {
      if (n_written > 0 && std::filesystem::exists(context.output.path(name)))
        std::filesystem::copy_file(context.output.path(name), path);
      // Each dataset may also start a chunk and extend its index.
      std::size_t growth = 8 * times.size() + 80000 * (context.faults.size() + 1);
      for (const Series &one : series)
        growth += 5 * one.waiting.size() + 16 * one.shape[0] + 30000;
      HistoryFile file(path, growth);
      n_written = std::min(n_written, file.n_rows("time"));
      file.write_rows("time", n_written, {}, times, true);
      for (const Series &one : series)
        file.write_rows(one.name, n_written, one.shape, one.waiting, false);
      for (std::size_t f = 0; f < context.faults.size() && n_written == 0; ++f) {
        std::vector<double> coordinates;
        for (const Point &point : context.faults[f].points)
          coordinates.insert(coordinates.end(), point.begin(), point.begin() + context.dimension);
        file.write_rows(group(f) + "points", 0, {context.dimension}, coordinates, true);
      }
      file.close();
    });
    n_written += times.size();
    times.clear();
    for (Series &one : series)
      one.waiting.clear();
    is_current = true;
    // Copying takes at most a hundredth of the run's time.
    next_write = Clock::now() +
                 std::max<Clock::duration>(std::chrono::seconds(5), 100 * (Clock::now() - start));
  }

  const std::string name = "fault_history.h5";
  const Context &context;
  std::size_t stride;
  double factor;
  std::vector<Series> series;
  std::vector<double> times;
  std::size_t n_written = 0;
  std::size_t last_step = 0;
  double last_rate = 0;
  /// False while the file may hold samples from after the checkpoint.
  bool is_current = true;
  Clock::time_point next_write;
};

FAULTNET_PLUGIN(FaultHistory, "fault history",
                "fault_history.h5: the fields along each fault over time.");

} // namespace faultnet::plugins
