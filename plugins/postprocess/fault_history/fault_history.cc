#include "../fault_means.h"
#include "../twin_file.h"
#include "history_file.h"

#include <faultnet/base/error.h>

#include <chrono>
#include <filesystem>
#include <utility>

namespace faultnet::plugins {

/// An HDF5 file that is killed while open is lost. So samples wait in memory, and go into the spare
/// of a TwinFile. They stay there for a second update, since the spare is one behind.
class FaultHistory : public Postprocessor {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.integer("Steps between samples",
                         "At most; a fifth of this while a fault slips faster than 1 mm/s.",
                         {1, 2e9, true}, "25");
    declarations.number(
        "Time between samples",
        "At most, in s, unless a step is longer. If not set, a hundredth of `End time`.",
        Range::positive());
    declarations.number(
        "Slip rate factor",
        "A sample is also taken once the largest slip rate has changed by this factor.", {1}, "2");
  }

  FaultHistory(const Settings &settings, const Context &context)
      : context(context), stride(settings.integer("Steps between samples")),
        factor(settings.number("Slip rate factor")),
        longest_gap(settings.is_set("Time between samples")
                        ? settings.number("Time between samples")
                        : context.end_time / 100),
        file(context.output, "fault_history.h5") {
    for (std::size_t f = 0; f < context.faults.size(); ++f) {
      const std::size_t n_nodes = context.faults[f].points.size();
      const auto add = [&](const char *field, std::vector<double> FaultFields::*source,
                           std::size_t per_node) {
        if (per_node > 0)
          series.push_back(
              {group(f) + field,
               [f, source](const Snapshot &snapshot) { return &(snapshot.faults[f].*source); },
               per_node == 1 ? std::vector{n_nodes} : std::vector{n_nodes, per_node},
               {}});
      };
      add("slip", &FaultFields::slip, context.n_tangents());
      add("slip_rate", &FaultFields::slip_rate, 1);
      add("shear_stress", &FaultFields::shear_stress, context.n_tangents());
      add("normal_stress", &FaultFields::normal_stress, 1);
      add("state", &FaultFields::state, context.faults[f].state_names.size());
      for (std::size_t k = 0; k < context.field_names[f].size(); ++k)
        series.push_back(
            {group(f) + context.field_names[f][k],
             [f, k](const Snapshot &snapshot) { return &snapshot.process_fields[f][k]; },
             {n_nodes},
             {}});
    }
  }

  void process(const Snapshot &snapshot) override {
    double rate = 0;
    for (const FaultFields &fields : snapshot.faults)
      rate = std::max(rate, max_slip_rate(fields));
    const bool is_due =
        snapshot.step == 0 || snapshot.is_last ||
        (rate > seismic_slip_rate ? 5 : 1) * (snapshot.step - last_step) >= stride ||
        snapshot.time - last_time >= longest_gap ||
        std::max(rate, last_rate) > factor * std::min(rate, last_rate);
    if (!is_due || context.rank != 0)
      return;
    last_step = snapshot.step;
    last_rate = rate;
    last_time = snapshot.time;
    times.push_back(snapshot.time);
    std::size_t sample_size = 0;
    for (Series &one : series) {
      const std::vector<double> &values = *one.source(snapshot);
      one.waiting.insert(one.waiting.end(), values.begin(), values.end());
      sample_size += values.size();
    }
    if (Clock::now() > next_write || n_unwritten() * sample_size > most_unwritten_values)
      write();
  }

  void keep(Archive archive) override {
    if (!archive.is_loading())
      write();
    archive.keep("samples", n_written);
    archive.keep("last step", last_step);
    archive.keep("last rate", last_rate);
    if (!archive.is_loading() || archive.contains("last time"))
      archive.keep("last time", last_time);
    if (archive.is_loading() && context.rank == 0)
      check_stored_file();
  }

  void finish() override {
    if (context.rank != 0)
      return;
    write();
    file.remove_spare();
  }

private:
  using Clock = std::chrono::steady_clock;

  static constexpr std::size_t most_unwritten_values = 1000000;

  struct Series {
    std::string name;
    std::function<const std::vector<double> *(const Snapshot &)> source;
    std::vector<std::size_t> shape;
    std::vector<float> waiting;
  };

  std::string group(std::size_t fault) const {
    std::string text = context.faults[fault].name;
    std::replace(text.begin(), text.end(), '/', '_');
    return "faults/" + (text == "." ? "_" : text) + "/";
  }

  std::size_t n_unwritten() const { return first_waiting + times.size() - n_written; }

  void start_anew_if_gone() {
    if (first_waiting == 0 || std::filesystem::exists(file.path()))
      return;
    context.output.say("Warning: " + file.path() + " is gone, so the run starts it anew.");
    n_written -= std::exchange(first_waiting, 0);
  }

  void check_stored_file() {
    first_waiting = n_written;
    start_anew_if_gone();
    std::vector<std::string> names = {"time"};
    for (const Series &one : series)
      names.push_back(one.name);
    const std::size_t n_stored = HistoryFile::n_rows(file.path(), names);
    if (n_stored < n_written)
      throw InputError(file.path() + " is damaged or older than the checkpoint: it has " +
                       std::to_string(n_stored) + " of " + std::to_string(n_written) +
                       " samples.\n  Restore it, or move it away to let the run start it anew.");
    is_current = n_stored == n_written;
  }

  void write_waiting(const std::string &path) const {
    // Each dataset may also start a chunk and extend its index.
    std::size_t growth = 8 * times.size() + 80000 * (context.faults.size() + 1);
    for (const Series &one : series)
      growth += 5 * one.waiting.size() + 16 * one.shape[0] + 30000;
    HistoryFile history(path, growth);
    history.write_rows("time", first_waiting, {}, times);
    for (const Series &one : series)
      history.write_rows(one.name, first_waiting, one.shape, one.waiting);
    for (std::size_t f = 0; f < context.faults.size() && first_waiting == 0; ++f) {
      std::vector<double> coordinates;
      for (const Point &point : context.faults[f].points)
        coordinates.insert(coordinates.end(), point.begin(), point.begin() + context.dimension);
      history.write_rows(group(f) + "points", 0, {context.dimension}, coordinates);
    }
    history.close();
  }

  /// Forgets the samples that both the file and its spare have.
  void forget_up_to(std::size_t end) {
    const std::size_t n = end - first_waiting;
    if (n == 0)
      return;
    for (Series &one : series)
      one.waiting.erase(one.waiting.begin(),
                        one.waiting.begin() + one.waiting.size() / times.size() * n);
    times.erase(times.begin(), times.begin() + n);
    first_waiting = end;
  }

  void write() {
    if (context.rank != 0 || (n_unwritten() == 0 && is_current))
      return;
    const Clock::time_point start = Clock::now();
    start_anew_if_gone();
    file.update([&](const std::string &path, TwinFile::Start from) {
      // With no samples to keep, whatever is on the disk may be another run's.
      if (first_waiting == 0)
        std::filesystem::remove(path);
      else if (from == TwinFile::Start::nothing)
        std::filesystem::copy_file(file.path(), path);
      write_waiting(path);
    });
    forget_up_to(std::exchange(n_written, first_waiting + times.size()));
    is_current = true;
    // Writing takes at most a hundredth of the run's time.
    next_write = Clock::now() +
                 std::max<Clock::duration>(std::chrono::seconds(5), 100 * (Clock::now() - start));
  }

  const Context &context;
  std::size_t stride;
  double factor;
  /// Slow slip may cross a fault in a few long steps.
  double longest_gap;
  TwinFile file;
  std::vector<Series> series;
  /// The times of the waiting samples, and the number of the first.
  std::vector<double> times;
  std::size_t first_waiting = 0;
  std::size_t n_written = 0;
  std::size_t last_step = 0;
  double last_rate = 0;
  double last_time = 0;
  /// False while the file may hold samples from after the checkpoint.
  bool is_current = true;
  Clock::time_point next_write;
};

FAULTNET_PLUGIN(FaultHistory, "fault history",
                "fault_history.h5: the fields along each fault over time.");

} // namespace faultnet::plugins
