#include "body_point.h"

#include <faultnet/postprocess/output.h>

#include <cmath>
#include <utility>

namespace faultnet::plugins {

class Seismograms : public Postprocessor {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.number("Sampling rate", "In Hz.", Range::positive());
    declarations.named_subsections("Station", "Writes `seismograms/NAME.csv`.")
        .numbers("Position", "In the undeformed model, in m.");
  }

  Seismograms(const Settings &settings, const Context &context)
      : context(context), rate(settings.number("Sampling rate")) {
    if (!context.has_waves)
      settings.fail("Sampling rate", "A quasi-dynamic model has no waves to record. Use probes, or "
                                     "the integrator 'switching'.");
    if (rate * context.end_time > 1e15)
      settings.fail("Sampling rate", "Samples this close cannot be told apart at the End time.");
    for (const std::string &name : settings.names("Station")) {
      const Settings own = settings.subsection("Station " + name);
      const std::optional<std::size_t> probe =
          context.bodies.add_probe(read_position(own, context.dimension));
      if (!probe)
        own.fail("Position", "This point is in no body. Move the station onto the mesh.");
      stations.push_back(
          {name,
           *probe,
           CsvFile(context.output, file_for(own, "seismograms", name), motion_columns()),
           {}});
    }
    if (stations.empty())
      settings.fail("Sampling rate", "Add a subsection 'Station NAME' with a Position.");
  }

  void process(const Snapshot &snapshot) override {
    const double duration = snapshot.time - last_time;
    const bool is_sampled = snapshot.has_inertia && duration * rate <= most_samples_in_step;
    if (snapshot.has_inertia && !is_sampled && !std::exchange(has_warned, true))
      context.output.say("Warning: the seismograms have gaps where a step is longer than " +
                         std::to_string(most_samples_in_step) + " samples.");
    for (Station &station : stations) {
      std::vector<double> motion;
      if (snapshot.has_inertia)
        for (const Point &vector : context.bodies.motion_at(station.probe))
          motion.insert(motion.end(), vector.begin(), vector.end());
      if (snapshot.step == 0 && snapshot.has_inertia)
        write(0, motion, motion, 0, station.table);
      else if (is_sampled && !station.last.empty())
        for (auto k = samples_until(last_time) + 1; k <= samples_until(snapshot.time); ++k)
          write(static_cast<double>(k) / rate, station.last, motion, duration, station.table);
      station.last = std::move(motion);
    }
    last_time = snapshot.time;
  }

  void keep(Archive archive) override {
    archive.keep("last time", last_time);
    for (Station &station : stations)
      if (!archive.is_loading() || archive.contains("station " + station.name))
        archive.keep("station " + station.name, station.last);
  }

private:
  /// A longer step has no waves of this frequency in it, and years would fill the disk.
  static constexpr int most_samples_in_step = 1000;

  struct Station {
    std::string name;
    std::size_t probe;
    CsvFile table;
    /// Displacement and velocity after the last step. Empty if that had no inertia.
    std::vector<double> last;
  };

  /// One that a time misses by round-off counts.
  long long samples_until(double time) const {
    return static_cast<long long>(std::floor(time * rate * (1 + 4e-16)));
  }

  /// The velocity is linear over a step, and the displacement has the curvature that goes with it.
  void write(double time, const std::vector<double> &before, const std::vector<double> &after,
             double duration, CsvFile &table) const {
    const double part = duration > 0 ? (time - last_time) / duration : 0;
    table.add_time(time);
    for (std::size_t k = 0; k < before.size(); ++k)
      table << (1 - part) * before[k] + part * after[k] -
                   (k < 3 ? part * (1 - part) * duration / 2 * (after[k + 3] - before[k + 3]) : 0);
  }

  const Context &context;
  double rate;
  std::vector<Station> stations;
  double last_time = 0;
  bool has_warned = false;
};

FAULTNET_PLUGIN(Seismograms, "seismograms",
                "The ground motion at stations, at a fixed sampling rate, while the bodies have "
                "inertia.");

} // namespace faultnet::plugins
