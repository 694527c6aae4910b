#include "fault_means.h"

#include <optional>
#include <sstream>

namespace faultnet::plugins {
namespace {

/// An event must also outrun the loading by this factor. A wave from a drive that starts at once
/// doubles the slip rate.
constexpr double rate_per_loading = 3;

/// An event is also over once the loading has made up this part of its slip.
constexpr double reloaded_part = 0.5;

/// Spells that release less than this part of the energy that was already in waves are ringing.
constexpr double least_release = 0.1;

struct TimeMean {
  void keep(Archive archive) {
    archive.keep("start", start);
    archive.keep("integral", integral);
  }
  double until(double time) const { return time > start ? integral / (time - start) : 0; }

  double start = 0, integral = 0;
};

/// The threshold if the input gives none. It rises with the loading rate at once, but falls only
/// after the fault has slowed down too, and stayed slow through the troughs of its ringing.
struct AutomaticThreshold {
  void keep(Archive archive) {
    archive.keep("value", value);
    archive.keep("set at", set_at);
    archive.keep("last fast", last_fast);
  }

  void follow(double time, double slip_rate, double loading_rate) {
    const double wanted = std::max(seismic_slip_rate, rate_per_loading * loading_rate);
    if (slip_rate > wanted)
      last_fast = time;
    if (wanted >= value || time - last_fast > 10 * (last_fast - set_at))
      *this = {wanted, time, time};
  }

  double value = seismic_slip_rate;
  double set_at = 0, last_fast = 0;
};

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
    if (!archive.is_loading() || archive.contains("potencies"))
      archive.keep("potencies", potencies);
    else
      for (std::size_t i = 0; i < slip_after.size(); ++i)
        potencies.push_back(areas[i * areas.size() / slip_after.size()] *
                            (slip_after[i] - slip_before[i]));
    if (archive.is_loading() && !archive.contains("longest spell")) {
      spell_onset = onset;
      longest_spell = end - onset;
      gap = rest_per_spell * longest_spell;
      since_event = since_spell = {last_time, 0};
      return;
    }
    archive.keep("spell onset", spell_onset);
    archive.keep("longest spell", longest_spell);
    since_event.keep(archive.section("since event"));
    since_spell.keep(archive.section("since spell"));
    archive.keep("ringing", ringing);
    archive.keep("gap", gap);
    automatic.keep(archive.section("threshold"));
  }

  bool is_running = false;
  double last_time = 0, last_rate = 0, onset = 0, end = 0, peak = 0;
  double spell_onset = 0, longest_spell = 0;
  /// The rest that ends the running event.
  double gap = 0;
  AutomaticThreshold automatic;
  /// Of the bodies' kinetic energy, from the end of the last listed event and of the last spell.
  TimeMean since_event, since_spell;
  /// The first of those means at the onset of the running event.
  double ringing = 0;
  std::size_t hypocentre = 0;
  std::vector<double> areas, slip_before, slip_after, stress_before, stress_after;
  /// By node and tangent, the integral of the area in contact over the event's slip.
  std::vector<double> potencies;
  std::vector<char> has_ruptured;
};

/// Integrals over the part of a fault that has ruptured.
struct Source {
  Source(const Watch &watch, const FaultView &fault, unsigned n_tangents) {
    std::vector<double> slip(watch.slip_after.size());
    std::transform(watch.slip_after.begin(), watch.slip_after.end(), watch.slip_before.begin(),
                   slip.begin(), std::minus<>());
    for (std::size_t node = 0; node < watch.areas.size(); ++node) {
      if (watch.has_ruptured[node] == 0)
        continue;
      const double area = watch.areas[node];
      extent += area;
      potency += magnitude(watch.potencies, node, n_tangents);
      moment += magnitude(watch.potencies, node, n_tangents) * fault.shear_moduli[node];
      weight_of_drops += area * magnitude(slip, node, n_tangents);
      for (std::size_t i = node * n_tangents; i < (node + 1) * n_tangents; ++i)
        drop_times_slip += area * slip[i] * (watch.stress_before[i] - watch.stress_after[i]);
    }
  }

  double mean_slip() const { return extent > 0 ? potency / extent : 0; }
  double stress_drop() const { return weight_of_drops > 0 ? drop_times_slip / weight_of_drops : 0; }
  /// The energy that is left for waves and fracture.
  double release() const { return std::abs(drop_times_slip) / 2; }

  double extent = 0, potency = 0, moment = 0, drop_times_slip = 0, weight_of_drops = 0;
};

} // namespace

class Events : public Postprocessor {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.choice("Measure", "What is compared with the threshold.",
                        {"maximum slip rate", "mean slip rate"}, "maximum slip rate");
    declarations.number(
        "Threshold", "In m/s. If not set, 1e-3, or three times the loading rate if that is more.",
        Range::positive());
    declarations.number("Minimum gap",
                        "Spells closer than this, in s, are one event. If not set, the gap follows "
                        "from each event, and ringing is left out.",
                        Range::non_negative());
  }

  Events(const Settings &settings, const Context &context)
      : context(context),
        measure(settings.choice("Measure") == "mean slip rate" ? mean_slip_rate : max_slip_rate),
        given_threshold(read(settings, "Threshold")), minimum_gap(read(settings, "Minimum gap")),
        watches(context.faults.size()),
        table(context.output, "events.csv", columns(context.dimension)) {}

  void process(const Snapshot &snapshot) override {
    if (context.rank != 0)
      return;
    for (std::size_t f = 0; f < watches.size(); ++f)
      follow(f, snapshot);
  }

  void keep(Archive archive) override {
    archive.keep("count", n_events);
    for (std::size_t f = 0; f < watches.size(); ++f)
      watches[f].keep(archive.section(std::to_string(f)));
  }

  void finish() override {
    for (std::size_t f = 0; f < watches.size(); ++f)
      if (watches[f].is_running)
        close(f);
  }

private:
  static std::optional<double> read(const Settings &settings, const std::string &key) {
    return settings.is_set(key) ? std::optional(settings.number(key)) : std::nullopt;
  }

  double threshold_of(const Watch &watch) const {
    return given_threshold.value_or(watch.automatic.value);
  }

  void follow(std::size_t f, const Snapshot &snapshot) {
    Watch &watch = watches[f];
    const FaultFields &fields = snapshot.faults[f];
    const double time = snapshot.time;
    const double rate = measure(fields);
    // The postprocessor may join a resumed run.
    const bool is_first = watch.slip_before.empty();
    if (is_first)
      watch.since_event.start = watch.last_time = time;
    for (TimeMean *mean : {&watch.since_event, &watch.since_spell})
      mean->integral += (time - watch.last_time) * snapshot.energy.kinetic;

    const bool was_above = watch.last_rate > threshold_of(watch);
    if (!given_threshold && std::max(rate, watch.automatic.value) > seismic_slip_rate)
      watch.automatic.follow(time, rate, context.loading_rate(time));
    const bool is_above = rate > threshold_of(watch);
    const double edge = is_above != was_above && !is_first ? crossing(watch, time, rate) : time;
    if (watch.is_running && !was_above && edge - watch.end >= minimum_gap.value_or(watch.gap))
      close(f);
    if (is_above && !watch.is_running) {
      begin(watch, fields, edge);
      watch.ringing = watch.since_event.until(time);
    }
    if (is_above && !was_above)
      watch.spell_onset = edge;
    // A resumed run may have a lower threshold, and find itself in a spell that has no onset.
    if (watch.is_running && (is_above || was_above)) {
      extend(watch, fields, is_above ? time : edge, rate);
      watch.since_spell = {time, 0};
      if (!is_above)
        watch.gap = gap_after(f, time);
    } else if (!watch.is_running) {
      watch.slip_before = fields.slip;
      watch.stress_before = fields.shear_stress;
    }
    watch.last_time = time;
    watch.last_rate = rate;
  }

  double gap_after(std::size_t f, double time) const {
    const double rest = rest_per_spell * watches[f].longest_spell;
    const double reload =
        reloaded_part * Source(watches[f], context.faults[f], context.n_tangents()).mean_slip();
    const double loading_rate = context.loading_rate(time);
    return loading_rate * rest > reload ? reload / loading_rate : rest;
  }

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
    // The threshold may have moved past a slip rate that has not.
    const double part = (threshold_of(watch) - watch.last_rate) / (rate - watch.last_rate);
    return part >= 0 && part <= 1 ? watch.last_time + part * (time - watch.last_time) : time;
  }

  static void begin(Watch &watch, const FaultFields &fields, double onset) {
    if (watch.slip_before.empty()) {
      watch.slip_before = fields.slip;
      watch.stress_before = fields.shear_stress;
    }
    watch.is_running = true;
    watch.onset = watch.spell_onset = onset;
    watch.peak = watch.longest_spell = 0;
    watch.hypocentre = std::max_element(fields.slip_rate.begin(), fields.slip_rate.end()) -
                       fields.slip_rate.begin();
    watch.has_ruptured.assign(fields.areas.size(), 0);
    watch.potencies.assign(fields.slip.size(), 0);
    watch.areas = fields.areas;
    watch.slip_after = watch.slip_before;
  }

  void extend(Watch &watch, const FaultFields &fields, double end, double rate) const {
    watch.end = end;
    watch.longest_spell = std::max(watch.longest_spell, end - watch.spell_onset);
    watch.peak = std::max(watch.peak, rate);
    for (std::size_t node = 0, i = 0; node < fields.areas.size(); ++node)
      for (unsigned k = 0; k < context.n_tangents(); ++k, ++i)
        watch.potencies[i] +=
            (watch.areas[node] + fields.areas[node]) / 2 * (fields.slip[i] - watch.slip_after[i]);
    watch.areas = fields.areas;
    watch.slip_after = fields.slip;
    watch.stress_after = fields.shear_stress;
    for (std::size_t node = 0; node < fields.areas.size(); ++node)
      if (fields.slip_rate[node] > threshold_of(watch))
        watch.has_ruptured[node] = 1;
  }

  void close(std::size_t f) {
    Watch &watch = watches[f];
    const Source source(watch, context.faults[f], context.n_tangents());
    if (minimum_gap || !(source.release() < least_release * watch.ringing)) {
      report(watch, context.faults[f], source);
      watch.since_event = watch.since_spell;
    }
    watch.is_running = false;
    watch.slip_before = watch.slip_after;
    watch.stress_before = watch.stress_after;
  }

  void report(const Watch &watch, const FaultView &fault, const Source &source) {
    (table << static_cast<double>(++n_events) << fault.name)
            .add_time(watch.onset)
            .add_time(watch.end)
        << watch.peak << source.mean_slip();
    for (unsigned d = 0; d < context.dimension; ++d)
      table << fault.points[watch.hypocentre][d];
    table << source.extent << source.stress_drop() << source.moment;
    if (context.dimension == 3)
      table << (std::log10(source.moment) - 9.1) / 1.5;

    std::ostringstream line;
    line << "Event " << n_events << " on fault " << fault.name << " at t = " << watch.onset
         << " s: peak slip rate " << watch.peak << " m/s, mean slip " << source.mean_slip()
         << " m.";
    context.output.say(line.str());
  }

  const Context &context;
  double (*measure)(const FaultFields &);
  std::optional<double> given_threshold;
  std::optional<double> minimum_gap;
  std::vector<Watch> watches;
  std::size_t n_events = 0;
  CsvFile table;
};

FAULTNET_PLUGIN(Events, "events", "events.csv: a row for each rupture.");

} // namespace faultnet::plugins
