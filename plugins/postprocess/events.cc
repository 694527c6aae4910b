#include "fault_means.h"

#include <sstream>

namespace faultnet::plugins {
namespace {

/// Follows one fault. The fields of an event are those just before its onset and just after its
/// end.
struct Watch {
  void keep(Archive archive) {
    archive.keep("running", is_running);
    archive.keep("last time", last_time);
    archive.keep("last rate", last_rate);
    archive.keep("onset", onset);
    archive.keep("end", end);
    archive.keep("peak", peak);
    archive.keep("hypocentre", hypocentre);
    archive.keep("areas", areas);
    archive.keep("slip before", slip_before);
    archive.keep("slip after", slip_after);
    archive.keep("stress before", stress_before);
    archive.keep("stress after", stress_after);
    archive.keep("ruptured", has_ruptured);
  }

  bool is_running = false;
  double last_time = 0, last_rate = 0, onset = 0, end = 0, peak = 0;
  std::size_t hypocentre = 0;
  std::vector<double> areas, slip_before, slip_after, stress_before, stress_after;
  std::vector<char> has_ruptured;
};

} // namespace

class Events : public Postprocessor {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.choice("Measure", "What is compared with the threshold.",
                        {"maximum slip rate", "mean slip rate"}, "maximum slip rate");
    declarations.number("Threshold", "In m/s.", Range::positive(), "1e-3");
    declarations.number("Minimum gap", "Spells closer than this, in s, are one event.",
                        Range::non_negative(), "0");
  }

  Events(const Settings &settings, const Context &context)
      : context(context),
        measure(settings.choice("Measure") == "mean slip rate" ? mean_slip_rate : max_slip_rate),
        threshold(settings.number("Threshold")), minimum_gap(settings.number("Minimum gap")),
        watches(context.faults.size()),
        table(context.output, "events.csv", columns(context.dimension)) {}

  void process(const Snapshot &snapshot) override {
    for (std::size_t f = 0; f < watches.size(); ++f) {
      Watch &watch = watches[f];
      const FaultFields &fields = snapshot.faults[f];
      const double rate = measure(fields);
      const bool is_above = rate > threshold;
      const bool was_above = watch.last_rate > threshold;
      const double edge = is_above != was_above && !watch.slip_before.empty()
                              ? crossing(watch, snapshot.time, rate)
                              : snapshot.time;
      if (watch.is_running && !was_above && edge - watch.end >= minimum_gap)
        report(f);
      if (is_above && !watch.is_running)
        begin(watch, fields, edge);
      if (is_above || was_above) {
        extend(watch, fields, is_above ? snapshot.time : edge, rate);
      } else if (!watch.is_running) {
        watch.slip_before = fields.slip;
        watch.stress_before = fields.shear_stress;
      }
      watch.last_time = snapshot.time;
      watch.last_rate = rate;
    }
  }

  void keep(Archive archive) override {
    archive.keep("count", n_events);
    for (std::size_t f = 0; f < watches.size(); ++f)
      watches[f].keep(archive.section(std::to_string(f)));
  }

  void finish() override {
    for (std::size_t f = 0; f < watches.size(); ++f)
      if (watches[f].is_running)
        report(f);
  }

private:
  static std::vector<std::string> columns(unsigned dimension) {
    std::vector<std::string> names = {"event",          "fault",     "onset",        "end",
                                      "peak_slip_rate", "mean_slip", "hypocentre_x", "hypocentre_y",
                                      "hypocentre_z",   "extent",    "stress_drop",  "moment",
                                      "magnitude"};
    if (dimension == 2) {
      names.pop_back();
      names.erase(std::find(names.begin(), names.end(), "hypocentre_z"));
    }
    return names;
  }

  double crossing(const Watch &watch, double time, double rate) const {
    return watch.last_time +
           (time - watch.last_time) * (threshold - watch.last_rate) / (rate - watch.last_rate);
  }

  static void begin(Watch &watch, const FaultFields &fields, double onset) {
    if (watch.slip_before.empty()) {
      watch.slip_before = fields.slip;
      watch.stress_before = fields.shear_stress;
    }
    watch.is_running = true;
    watch.onset = onset;
    watch.peak = 0;
    watch.hypocentre = std::max_element(fields.slip_rate.begin(), fields.slip_rate.end()) -
                       fields.slip_rate.begin();
    watch.has_ruptured.assign(fields.areas.size(), 0);
  }

  void extend(Watch &watch, const FaultFields &fields, double end, double rate) const {
    watch.end = end;
    watch.peak = std::max(watch.peak, rate);
    watch.areas = fields.areas;
    watch.slip_after = fields.slip;
    watch.stress_after = fields.shear_stress;
    for (std::size_t node = 0; node < fields.areas.size(); ++node)
      if (fields.slip_rate[node] > threshold)
        watch.has_ruptured[node] = 1;
  }

  void report(std::size_t f) {
    Watch &watch = watches[f];
    const FaultView &fault = context.faults[f];
    const unsigned n = context.n_tangents();
    std::vector<double> slip(watch.slip_after.size());
    std::transform(watch.slip_after.begin(), watch.slip_after.end(), watch.slip_before.begin(),
                   slip.begin(), std::minus<>());
    double extent = 0;
    double potency = 0;
    double moment = 0;
    double released = 0;
    for (std::size_t node = 0; node < watch.areas.size(); ++node) {
      const double area = watch.has_ruptured[node] != 0 ? watch.areas[node] : 0;
      extent += area;
      potency += area * magnitude(slip, node, n);
      moment += area * magnitude(slip, node, n) * fault.shear_moduli[node];
      for (std::size_t i = node * n; i < (node + 1) * n; ++i)
        released += area * slip[i] * (watch.stress_before[i] - watch.stress_after[i]);
    }
    const double mean_slip = extent > 0 ? potency / extent : 0;
    (table << static_cast<double>(++n_events) << fault.name)
            .add_time(watch.onset)
            .add_time(watch.end)
        << watch.peak << mean_slip;
    for (unsigned d = 0; d < context.dimension; ++d)
      table << fault.points[watch.hypocentre][d];
    table << extent << (potency > 0 ? released / potency : 0) << moment;
    if (context.dimension == 3)
      table << (std::log10(moment) - 9.1) / 1.5;

    std::ostringstream line;
    line << "Event " << n_events << " on fault " << fault.name << " at t = " << watch.onset
         << " s: peak slip rate " << watch.peak << " m/s, mean slip " << mean_slip << " m.";
    context.output.say(line.str());
    watch.is_running = false;
    watch.slip_before = watch.slip_after;
    watch.stress_before = watch.stress_after;
  }

  const Context &context;
  double (*measure)(const FaultFields &);
  double threshold;
  double minimum_gap;
  std::vector<Watch> watches;
  std::size_t n_events = 0;
  CsvFile table;
};

FAULTNET_PLUGIN(Events, "events", "events.csv: a row for each spell of fast slip.");

} // namespace faultnet::plugins
