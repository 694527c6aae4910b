#include "postprocess/postprocessors.h"

#include "base/format.h"
#include "base/profile.h"
#include "fault/loading_rate.h"
#include "plugin/catalogue.h"
#include "postprocess/boundary_means.h"
#include "postprocess/fault_views.h"

#include <algorithm>

namespace faultnet {
namespace {

const char *const key = "List of postprocessors";

/// The public header promises that. The shipped plugins read the faults on the first rank only.
bool needs_faults_on_all_ranks(const std::string &plugin) {
  const std::array shipped = {"boundaries", "events",      "fault history", "probes",
                              "ruptures",   "seismograms", "statistics",    "visualization"};
  return std::count(shipped.begin(), shipped.end(), plugin) == 0;
}

} // namespace

void Postprocessors::declare_parameters(Declarations &top_level) {
  Declarations postprocess = top_level.subsection("Postprocess");
  postprocess.text(
      key,
      "Names separated by commas, or `none`. `probes` joins them if there is a probe, "
      "`seismograms` if there is a station, and `boundaries` if one has a traction or a spring.",
      "statistics, events, boundaries, fault history, visualization");
  declare_plugins(Postprocessor::kind, postprocess);
}

Postprocessors::Postprocessors(const Settings &top_level, const Bodies &bodies,
                               const BoundaryConditions &boundary, const Faults &faults,
                               const Scales &scales, Evolution &evolution, bool has_waves,
                               Output &output)
    : boundary(boundary), faults(faults), scales(scales), evolution(evolution),
      roll_call(bodies.ranks()),
      sampler(bodies,
              [&evolution](const std::vector<int> *dofs) {
                return evolution.bulk_at(dofs).displacement_and_velocity();
              }),
      context{bodies.dimension,
              top_level.number("End time"),
              bodies.ranks().rank(),
              bodies.ranks().size(),
              make_fault_views(faults),
              sampler,
              output,
              bodies.n_components == 1} {
  context.has_waves = has_waves;
  for (std::size_t f = 0; f < faults.network.faults.size(); ++f)
    context.field_names.push_back(faults.processes.field_names(f));
  context.boundaries = [this] {
    return boundary_means(this->boundary, this->evolution.state(),
                          has_started
                              ? this->evolution.read_gauges()
                              : std::vector<BoundaryGauge::Reading>(this->boundary.gauges.size()));
  };
  sampler.on_probe = [&evolution, &output, dimension = bodies.dimension](const Point &point) {
    if (const std::optional<std::string> edge = evolution.absorbing_layer_at(point))
      output.say("Warning: the point " + format(point, dimension) +
                 " is in the absorbing layer of boundary " + *edge +
                 ", so its waves are not the model's. Move it, or set a thinner Absorbing layer.");
  };
  context.loading_rate = [this](double time) {
    if (time != snapshot.time)
      return loading_rate(this->boundary, this->faults, time);
    // Each of many faults may ask.
    if (!present_loading_rate)
      present_loading_rate = loading_rate(this->boundary, this->faults, time);
    return *present_loading_rate;
  };
  const Settings settings = top_level.subsection("Postprocess");
  std::vector<std::string> known = plugin_names(Postprocessor::kind);
  known.emplace_back("none");
  std::vector<std::string> chosen = settings.list(key);
  const bool wants_any = !chosen.empty() && known[settings.match(key, chosen[0], known)] != "none";
  for (const auto &[name, section, item] :
       {std::tuple("probes", "Probes", "Probe"), {"seismograms", "Seismograms", "Station"}}) {
    if (settings.subsection(section).names(item).empty())
      continue;
    if (wants_any)
      chosen.emplace_back(name);
    else if (chosen.size() <= 1)
      output.say("Warning: " + settings.locate(key) + "\n  So the " + name + " write nothing.");
  }
  if (wants_any && (boundary.has_tractions() || !boundary.platens.empty()))
    chosen.emplace_back("boundaries");
  for (const std::string &typed : chosen) {
    const std::string &name = known[settings.match(key, typed, known)];
    if (name != "none" && std::none_of(plugins.begin(), plugins.end(),
                                       [&](const auto &plugin) { return plugin.first == name; }))
      call([&] {
        plugins.emplace_back(name, Registry<Postprocessor>::create(settings, key, name, context));
        gathers_on_all_ranks = gathers_on_all_ranks || needs_faults_on_all_ranks(name);
      });
  }
}

void Postprocessors::call(const std::function<void()> &work) const {
  std::exception_ptr error;
  try {
    work();
  } catch (...) {
    error = std::current_exception();
  }
  if (const std::optional<Failure> failure = roll_call.answer(error))
    failure->raise();
}

void Postprocessors::process(std::size_t step, bool is_last) {
  if (plugins.empty())
    return;
  const Timed timed(Activity::output);
  has_started = true;
  describe_state(faults, scales, evolution.state(), gathers_on_all_ranks, snapshot);
  if (boundary.has_changing_velocities() || faults.conditions.has_changing_slip_rates())
    present_loading_rate.reset();
  if (context.n_ranks > 1)
    context.loading_rate(snapshot.time);
  snapshot.step = step;
  snapshot.is_last = is_last;
  snapshot.has_inertia = evolution.has_inertia();
  snapshot.n_rejected_steps = evolution.n_rejected;
  for (const auto &plugin : plugins)
    call([&] { plugin.second->process(snapshot); });
}

void Postprocessors::serialize(const Archive &archive) {
  for (const auto &plugin : plugins) {
    // One that joins a resumed run starts afresh.
    bool was_there = !archive.is_loading() || archive.contains(plugin.first);
    if (was_there) {
      Archive(archive).keep(plugin.first, was_there);
      call([&] { plugin.second->keep(archive.section(plugin.first)); });
    }
  }
}

void Postprocessors::finish() {
  for (const auto &plugin : plugins)
    call([&] { plugin.second->finish(); });
}

// What a plugin stores is all that it tells faultnet.
std::optional<std::size_t> Postprocessors::n_events() {
  for (const auto &[name, plugin] : plugins)
    if (name == "events") {
      Archive::Records records;
      plugin->keep({records, Archive::Direction::save});
      std::size_t count = 0;
      Archive(records, Archive::Direction::load).keep("count", count);
      return count;
    }
  return std::nullopt;
}

} // namespace faultnet
