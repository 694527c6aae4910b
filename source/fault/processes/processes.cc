#include "fault/processes/processes.h"

#include "base/format.h"
#include "fault/processes/flow_network.h"
#include "input/spelling.h"
#include "plugin/catalogue.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace faultnet {
namespace {

const char *const key = "Processes";

/// A field becomes a column, a dataset and a variable of expressions beside these.
bool is_usable(const std::string &name) {
  const std::set<std::string> taken = {
      "time",           "points", "opening", "normal_stress", "slip_rate", "rupture_time",
      "peak_slip_rate", "theta",  "sigma",   "year",          "pi"};
  const std::string stem = name.substr(0, name.find_last_not_of("0123456789_") + 1);
  return name.size() > 1 && std::islower(static_cast<unsigned char>(name[0])) != 0 &&
         name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos &&
         taken.count(name) == 0 && stem != "slip" && stem != "shear_stress" && stem != "state";
}

} // namespace

void FaultProcesses::declare_parameters(Declarations &faults) {
  faults.text(key,
              "What evolves on the fault besides friction, separated by commas: `" +
                  join(plugin_names(FaultProcess::kind), "`, `") + "`. Or `none`.",
              "none");
  declare_plugins(FaultProcess::kind, faults);
}

FaultProcesses::FaultProcesses(const Settings &top_level, const FaultNetwork &network,
                               const std::vector<WholeSide> &sides)
    : network(network), end_time(top_level.number("End time")) {
  ProcessState state;
  network.ranks().agree_on_errors([&] {
    std::vector<const FluidDiffusion *> fluids(network.faults.size());
    for (std::size_t f = 0; f < network.faults.size(); ++f) {
      add_fault(top_level.subsection("Fault " + network.faults[f].name)
                    .with_defaults(top_level.subsection("Faults")),
                f, state);
      for (const Process &process : faults[f].processes)
        if (const auto *fluid = dynamic_cast<const FluidDiffusion *>(process.plugin.get()))
          fluids[f] = fluid;
      faults[f].has_flow = fluids[f] != nullptr;
    }
    if (std::any_of(faults.begin(), faults.end(),
                    [](const OnFault &fault) { return fault.has_flow; })) {
      flow = std::make_unique<FlowNetwork>(network, sides, fluids, end_time);
      remarks = flow->remarks;
      unresolved_wells = flow->unresolved_wells;
      for (const std::string &text : unresolved_wells)
        remarks.push_back("Warning: " + text);
    }
  });
  state.earlier_forecast = state.forecast = state.fields;
  if (!is_empty)
    first = std::make_shared<ProcessState>(std::move(state));
}

FaultProcesses::~FaultProcesses() = default;

void FaultProcesses::add_process(const Settings &settings, const std::string &name,
                                 const FaultNodes &nodes, OnFault &fault) {
  Process process{Registry<FaultProcess>::create(settings, key, name, nodes), {}, fault.n_memories};
  fault.n_memories += process.plugin->n_memories();
  for (const std::string &field : process.plugin->field_names()) {
    if (!is_usable(field))
      settings.fail(key,
                    "The process '" + name + "' calls a field '" + excerpt(field) +
                        "'. Give it a name of lower-case letters, digits and underscores that the "
                        "output does not have yet.");
    process.fields.push_back(std::find(fault.names.begin(), fault.names.end(), field) -
                             fault.names.begin());
    if (process.fields.back() == fault.names.size())
      fault.names.push_back(field);
    if (field == "pore_pressure")
      fault.pressure = process.fields.back();
  }
  fault.processes.push_back(std::move(process));
}

void FaultProcesses::add_fault(const Settings &settings, std::size_t f, ProcessState &state) {
  OnFault &fault = faults.emplace_back();
  const FaultNodes nodes{network.faults[f].name, network.surfaces[f].points};
  std::vector<std::string> known = plugin_names(FaultProcess::kind);
  known.emplace_back("none");
  std::set<std::string> seen;
  for (const std::string &typed : settings.list(key)) {
    const std::string &name = known[settings.match(key, typed, known)];
    if (!seen.insert(name).second || (seen.size() > 1 && seen.count("none") > 0))
      settings.fail(key, "Name each process once, or write 'none' alone.");
    if (name != "none")
      add_process(settings, name, nodes, fault);
  }
  is_empty = is_empty && fault.processes.empty();

  const FaultSide &side = network.faults[f].lower;
  fault.first_field = state.fields.size();
  fault.first_memory = state.memories.size();
  state.fields.resize(state.fields.size() + side.n_nodes * fault.names.size());
  state.memories.resize(state.memories.size() + side.n_nodes * fault.n_memories);
  fault.shown.assign(fault.names.size(), Vector(nodes.points.size()));
  for (auto [node, end] = side.entries(); node < end; ++node)
    for_each_process(node, state.fields.data() + place_of(node, 0),
                     [&, node = node](const Process &process, double *fields) {
                       process.plugin->initialize(plugin_node(node), fields);
                     });
}

unsigned FaultProcesses::plugin_node(unsigned node) const {
  return network.global_nodes[node] -
         network.faults[network.fault_of[node]].lower.first_global_node;
}

std::size_t FaultProcesses::place_of(unsigned node, std::size_t field) const {
  const unsigned f = network.fault_of[node];
  return faults[f].first_field +
         (node - network.faults[f].lower.first_node) * faults[f].names.size() + field;
}

template <typename Work>
void FaultProcesses::for_each_process(unsigned node, double *fields, const Work &work) const {
  for (const Process &process : faults[network.fault_of[node]].processes) {
    own_fields.clear();
    for (const std::size_t field : process.fields)
      own_fields.push_back(fields[field]);
    work(process, own_fields.data());
    for (std::size_t k = 0; k < own_fields.size(); ++k)
      fields[process.fields[k]] = own_fields[k];
  }
}

FaultNodes FaultProcesses::context_for_law(std::size_t f, const Settings &settings) const {
  const OnFault &fault = faults[f];
  const auto find = [&fault, place = settings.locate("Friction law")](const std::string &name) {
    const auto found = std::find(fault.names.begin(), fault.names.end(), name);
    if (found == fault.names.end())
      throw InputError(place + "\n  This law needs the field '" + excerpt(name) +
                       "'. List a process that has it under Processes.");
    fault.is_read = true;
    return fault.shown[found - fault.names.begin()].data();
  };
  return {network.faults[f].name, network.surfaces[f].points, fault.names, find,
          settings.is_set("Initial state") || settings.is_set("Initial slip rate")};
}

void FaultProcesses::show_to_laws(const Vector &fields) const {
  for (std::size_t f = 0; f < faults.size(); ++f)
    for (std::size_t k = 0; k < faults[f].names.size() && faults[f].is_read; ++k)
      for (auto [node, end] = network.faults[f].lower.entries(); node < end; ++node)
        faults[f].shown[k][plugin_node(node)] = fields[place_of(node, k)];
}

void FaultProcesses::advance(double duration, double end, const Vector &sliding,
                             ProcessState &state) const {
  // Trials may look past the end time, where the input need not be defined.
  end = std::min(end, end_time);
  network.ranks().agree_on_errors([&] {
    for (unsigned node = 0; node < network.n_nodes; ++node) {
      const unsigned f = network.fault_of[node];
      double *memories = state.memories.data() + faults[f].first_memory +
                         (node - network.faults[f].lower.first_node) * faults[f].n_memories;
      const double *at = &sliding[node * Sliding().size()];
      const ProcessStep step{
          plugin_node(node), std::max(end - duration, 0.), duration, at[0], at[1], at[2]};
      for_each_process(node, state.fields.data() + place_of(node, 0),
                       [&](const Process &process, double *fields) {
                         process.plugin->advance(step, fields, memories + process.first_memory);
                         for (std::size_t k = 0; k < process.fields.size(); ++k)
                           if (!std::isfinite(fields[k]))
                             throw RunError("On " + network.describe(network.global_nodes[node]) +
                                            ", a fault process made " +
                                            faults[f].names[process.fields[k]] +
                                            " NaN or infinite at t = " + format(end, 10) +
                                            " s. Check its settings.");
                       });
    }
  });
  if (flow)
    let_flow(duration, end, state.fields);
}

double FaultProcesses::pressure_from(unsigned node, const Sliding &sliding, double duration) const {
  const OnFault &fault = faults[network.fault_of[node]];
  duration = std::min(duration, end_time);
  if (!fault.pressure || duration == 0)
    return 0;
  const auto pressure_at = [&](double slip_rate) {
    const double *start = first->fields.data() + place_of(node, 0);
    Vector fields(start, start + fault.names.size());
    Vector memories(fault.n_memories);
    const ProcessStep step{plugin_node(node), 0, duration, slip_rate, sliding[1], sliding[2]};
    for_each_process(node, fields.data(), [&](const Process &process, double *own) {
      process.plugin->advance(step, own, memories.data() + process.first_memory);
    });
    return fields[*fault.pressure];
  };
  return pressure_at(sliding[0]) - pressure_at(0);
}

void FaultProcesses::let_flow(double duration, double end, Vector &fields) const {
  const auto for_each_node = [&](const auto &visit) {
    for (std::size_t f = 0; f < faults.size(); ++f)
      for (auto [node, last] = network.faults[f].lower.entries(); node < last && faults[f].has_flow;
           ++node)
        visit(network.global_nodes[node], fields[place_of(node, *faults[f].pressure)]);
  };
  Vector pressures(flow->n_fault_nodes());
  for_each_node([&](unsigned global, double value) { pressures[global] = value; });
  network.ranks().sum(pressures.data(), pressures.size());
  flow->advance(duration, end, pressures);
  for_each_node([&](unsigned global, double &value) { value = pressures[global]; });
}

std::vector<std::size_t>
FaultProcesses::global_places(const std::function<std::size_t(const OnFault &)> &width) const {
  std::vector<std::size_t> places;
  std::size_t first_place = 0;
  for (std::size_t f = 0; f < faults.size(); ++f) {
    const std::size_t n = width(faults[f]);
    for (auto [node, end] = network.faults[f].lower.entries(); node < end; ++node)
      for (std::size_t k = 0; k < n; ++k)
        places.push_back(first_place + plugin_node(node) * n + k);
    first_place += network.faults[f].lower.n_global_nodes * n;
  }
  return places;
}

void FaultProcesses::serialize(Archives archives,
                               std::shared_ptr<const ProcessState> &state) const {
  if (is_empty)
    return;
  std::string layout;
  for (const OnFault &fault : faults)
    layout += join(fault.names) + " with " + std::to_string(fault.n_memories) + " memories; ";
  std::string stored = layout;
  archives.shared.keep("layout", stored);
  if (stored != layout)
    throw InputError("The checkpoint's fault processes have " + excerpt(stored) +
                     "and the present ones " + excerpt(layout) +
                     "so the run cannot resume. Restore the plugin, or start afresh.");

  ProcessState copy = archives.is_loading() ? ProcessState() : *state;
  const auto of_fields = global_places([](const OnFault &fault) { return fault.names.size(); });
  archives.keep_on_faults("fields", copy.fields, of_fields);
  archives.keep_on_faults("forecast", copy.forecast, of_fields);
  archives.keep_on_faults("memories", copy.memories,
                          global_places([](const OnFault &fault) { return fault.n_memories; }));
  archives.keep_on_faults("sliding", copy.sliding, Sliding().size(), network.n_nodes);
  archives.keep_on_faults("trend", copy.trend, Sliding().size(), network.n_nodes);
  archives.shared.keep("start", copy.start);
  archives.shared.keep("end", copy.end);
  archives.shared.keep("error", copy.error.value);
  if (!archives.is_loading())
    return;
  copy.earlier_forecast = copy.forecast;
  state = std::make_shared<ProcessState>(std::move(copy));
}

} // namespace faultnet
