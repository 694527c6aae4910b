#include "fault/conditions.h"

#include "base/format.h"
#include "base/threads.h"
#include "input/no_effect.h"
#include "input/spelling.h"

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

void append(Vector &all, const Vector &part) {
  all.insert(all.end(), part.begin(), part.end());
}

std::vector<std::optional<Field>> read_components(const Settings &settings, const std::string &key,
                                                  unsigned n) {
  std::vector<std::optional<Field>> fields = settings.components(key, n);
  if (std::count(fields.begin(), fields.end(), std::nullopt) > 0)
    settings.fail(key, "No part of this key can be free. Give a number or an expression.");
  return fields;
}

bool varies_in_time(const std::optional<Field> &field) {
  return field && field->varies_in_time();
}

bool varies_in_time(const std::vector<std::optional<Field>> &fields) {
  return std::any_of(fields.begin(), fields.end(),
                     [](const std::optional<Field> &field) { return varies_in_time(field); });
}

} // namespace

void FaultConditions::declare_parameters(Declarations &top_level) {
  Declarations faults = top_level.subsection("Faults", "Every fault.");
  const std::string tangents = " In three dimensions, two components separated by a semicolon.";
  faults.field(
      "Normal stress",
      "What friction acts on, before the pore pressure is taken off: `initial equilibrium` "
      "(that contact pressure, frozen), `overburden`, `coupled` (the contact pressure as it "
      "changes), or an expression in Pa.",
      Range::non_negative());
  faults.field("Normal prestress", "A compression in Pa that is added to the normal stress.",
               Range::any(), "0");
  faults.text("Shear prestress",
              "A traction in Pa that drives positive slip, an expression in x, y, z and t." +
                  tangents);
  BackgroundStress::declare_parameters(faults);
  faults.text("Pore pressure", "In Pa, an expression in x, y, z and t.");
  faults.flag("Opening", "Whether the sides may part. Needs a coupled normal stress.", "false");
  faults.choice("Sliding",
                "Whether the contact map follows the slip, or stays as it was meshed. "
                "If not set, it follows wherever it can: not in quasi-dynamic or antiplane models, "
                "nor on a fault with a tip, a junction or one side.",
                {"large", "small"});
  faults.choice(
      "Other side",
      "For a fault on the outer surface of a Gmsh mesh. `mirror`: the model is half of a symmetric "
      "one, and the slip is twice this side's displacement. `rigid`: a wall at rest.",
      {"mirror", "rigid"});
  faults.choice("While settling",
                "How the fault behaves in the initial equilibrium. Locked and prescribed segments "
                "never slip in it.",
                {"frictionless", "locked"}, "frictionless");
  faults.text("Initial state",
              "One expression per state variable, separated by semicolons. "
              "A variable that need not be positive starts at zero if this is not set.");
  faults.field("Initial slip rate",
               "In m/s, in place of `Initial state`: the state is then the one "
               "at which the initial stress gives this rate.",
               Range::positive());
  faults.field("Locked segments", "Nonzero where the fault cannot slip, as in `abs(x) > 15e3`.",
               Range::any(), "0");
  faults.field("Prescribed segments",
               "Nonzero where the fault slips at the `Prescribed slip rate`.");
  faults.text("Prescribed slip rate", "In m/s, an expression in x, y, z and t." + tangents);
  FaultFriction::declare_parameters(faults);
  FaultProcesses::declare_parameters(faults);
}

FaultConditions::FaultConditions(const Settings &top_level, const SplitMesh &mesh,
                                 const Bodies &bodies, const FaultNetwork &network,
                                 const FaultFrames &frames, const Gravity &gravity,
                                 const FaultProcesses &processes)
    : processes(processes), overburden(network.n_owned), end_time(top_level.number("End time")),
      network(network) {
  std::vector<std::string> names;
  for (const Fault &fault : network.faults)
    names.push_back(fault.name);
  for (const std::string &name : top_level.names("Fault"))
    top_level.subsection("Fault " + name).match("", name, names);

  for (std::size_t f = 0; f < names.size(); ++f) {
    network.ranks().agree_on_errors([&] {
      read_fault(top_level, f);
      backgrounds.emplace_back(settings_of(top_level, f), network, frames, f);
    });
    do_loads_change = do_loads_change || varies_in_time(options[f].pore_pressure) ||
                      varies_in_time(options[f].shear_prestress) || backgrounds[f].varies_in_time();
    options[f].has_friction =
        network.ranks().any(std::count(segments.begin() + friction[f].first_node, segments.end(),
                                       Segment::frictional) > 0);
  }

  network.ranks().agree_on_errors([&] { find_overburden(mesh, bodies, gravity); });
  // A bad value late in the run would otherwise show only after the earlier output is gone.
  first_loads = std::make_shared<FaultLoads>(evaluate_loads(0));
  Vector ignored(network.n_rows());
  for (unsigned k = 0; k <= (has_changing_loads() || has_changing_slip_rates() ? 64 : 0); ++k) {
    const double time = end_time * k / 64;
    loads(time);
    set_imposed_jump(time, ignored);
  }
}

void FaultConditions::read_fault(const Settings &top_level, std::size_t f) {
  const Settings settings = settings_of(top_level, f);
  const Fault &fault = network.faults[f];
  FaultFriction &added = friction.emplace_back(settings, processes.context_for_law(f, settings));
  added.first_node = fault.lower.first_node;
  added.n_nodes = fault.lower.n_nodes;
  added.first_state = initial_state.size();
  FaultNodes nodes{fault.name, {}};
  for (auto [node, end] = fault.lower.entries(); node < end; ++node) {
    nodes.points.push_back(network.points[node]);
    added.law_nodes.push_back(network.global_nodes[node] - fault.lower.first_global_node);
  }

  options.emplace_back().settles_locked = settings.choice("While settling") == "locked";
  read_sliding(settings, fault);
  read_stresses(settings, nodes);
  if (fault.other_side == OtherSide::mirror && options.back().opens)
    settings.fail("Opening", "A mirror image moves along with its side, so the fault cannot open. "
                             "Remove this key, or mesh both sides.");
  if (fault.other_side == OtherSide::mirror && network.n_components > 1)
    report_no_effect(settings, "While settling",
                     "This has no effect against a mirror image, which settles in the same way as "
                     "its side. Remove it.");
  read_segments(settings, nodes);
  read_initial_state(settings, top_level.subsection("Fault " + fault.name), nodes);
}

void FaultConditions::read_sliding(const Settings &settings, const Fault &fault) {
  const bool slides_small = settings.is_set("Sliding") && settings.choice("Sliding") == "small";
  moves.push_back(slides_small || network.n_components == 1 || !fault.can_slide_far() ? 0 : 1);
  if (!slides_small && moves.back() == 0)
    report_no_effect(settings, "Sliding",
                     network.n_components == 1
                         ? "This has no effect in antiplane shear, where slip leaves the contact "
                           "as it is. Remove it."
                         : "This has no effect on a fault with a tip, a junction or only one side, "
                           "which slides small. Remove it.");
}

void FaultConditions::find_overburden(const SplitMesh &mesh, const Bodies &bodies,
                                      const Gravity &gravity) {
  std::vector<unsigned> nodes;
  for (std::size_t f = 0; f < options.size(); ++f)
    for (const FaultSide *side : {&network.faults[f].lower, &network.faults[f].upper})
      for (auto [node, end] = side->entries();
           node < end && options[f].normal_stress == NormalStress::overburden; ++node)
        nodes.push_back(node);
  const Vector weights = nodes.empty()
                             ? Vector()
                             : gravity.overburden(mesh, bodies, corners_of(network.points, nodes));
  for (std::size_t i = 0; i < nodes.size(); ++i)
    overburden[nodes[i]] = weights[i];
}

Settings FaultConditions::settings_of(const Settings &top_level, std::size_t fault) const {
  return top_level.subsection("Fault " + network.faults[fault].name)
      .with_defaults(top_level.subsection("Faults"));
}

void FaultConditions::read_stresses(const Settings &settings, const FaultNodes &nodes) {
  Options &chosen = options.back();
  const std::size_t n = nodes.points.size();
  const std::string word = fold(settings.text("Normal stress"));
  const std::vector<std::string> words = {"initial equilibrium", "coupled", "overburden"};
  const bool is_word = word.size() > 4 &&
                       word.find_first_not_of("abcdefghijklmnopqrstuvwxyz _") == std::string::npos;
  const std::size_t choice = is_word ? settings.match("Normal stress", word, words) : words.size();
  Vector stress(n);
  if (choice < 2 && network.n_components == 1)
    settings.fail("Normal stress",
                  "Antiplane shear has no contact pressure. Give an expression or 'overburden'.");
  chosen.normal_stress = std::array{NormalStress::initial_equilibrium, NormalStress::coupled,
                                    NormalStress::overburden, NormalStress::given}[choice];
  if (chosen.normal_stress == NormalStress::given)
    stress = settings.field("Normal stress").at(nodes.points);
  chosen.opens = settings.flag("Opening");
  if (chosen.opens && chosen.normal_stress != NormalStress::coupled)
    settings.fail("Opening", "A fault opens when its normal stress falls to zero, which a frozen "
                             "one cannot. Set Normal stress = coupled.");
  if (settings.is_set("Pore pressure"))
    chosen.pore_pressure = read_components(settings, "Pore pressure", 1)[0];

  const Vector compression = settings.field("Normal prestress").at(nodes.points);
  append(normal_prestress, compression);
  if (settings.is_set("Shear prestress"))
    chosen.shear_prestress = read_components(settings, "Shear prestress", network.n_tangents);
  for (std::size_t i = 0; i < n; ++i)
    given_normal_stress.push_back(stress[i] + compression[i]);
}

void FaultConditions::read_segments(const Settings &settings, const FaultNodes &nodes) {
  const Vector locked = settings.field("Locked segments").at(nodes.points);
  const Vector prescribed = settings.is_set("Prescribed segments")
                                ? settings.field("Prescribed segments").at(nodes.points)
                                : Vector(locked.size());
  for (std::size_t i = 0; i < nodes.points.size(); ++i) {
    if (locked[i] != 0 && prescribed[i] != 0)
      settings.fail("Prescribed segments", "The fault is also locked at " +
                                               format(nodes.points[i], network.dimension) +
                                               ". Let the segments not overlap.");
    segments.push_back(locked[i] != 0       ? Segment::locked
                       : prescribed[i] != 0 ? Segment::prescribed
                                            : Segment::frictional);
  }
  if (settings.is_set("Prescribed segments"))
    options.back().prescribed_slip_rate =
        read_components(settings, "Prescribed slip rate", network.n_tangents);
  else if (settings.is_set("Prescribed slip rate"))
    settings.fail("Prescribed slip rate", "Say where it holds, with Prescribed segments.");
}

void FaultConditions::read_initial_state(const Settings &settings, const Settings &of_fault,
                                         const FaultNodes &nodes) {
  const std::vector<StateVariable> &variables = friction.back().variables;
  const std::size_t n = nodes.points.size();
  // Either key of a fault's own replaces both general ones.
  const Settings &source = of_fault.is_set("Initial state") || of_fault.is_set("Initial slip rate")
                               ? of_fault
                               : settings;
  const bool is_derived = source.is_set("Initial slip rate");
  append(initial_slip_rate,
         is_derived ? settings.field("Initial slip rate").at(nodes.points) : Vector(n));
  if (is_derived && source.is_set("Initial state"))
    settings.fail("Initial slip rate", "This key takes the place of Initial state. Remove that "
                                       "one, or take it back with 'set Initial state ='.");
  if (is_derived && variables.size() != 1)
    settings.fail("Initial slip rate",
                  "This key needs a law with one state variable. Give Initial state.");
  const bool has_zero = std::none_of(variables.begin(), variables.end(),
                                     [](const StateVariable &v) { return v.is_positive; });
  if (is_derived || variables.empty() || (has_zero && !settings.is_set("Initial state")))
    return append(initial_state, Vector(n * variables.size(), is_derived ? std::nan("") : 0));

  const auto fields = read_components(settings, "Initial state", variables.size());
  for (const Point &point : nodes.points)
    for (std::size_t k = 0; k < variables.size(); ++k) {
      initial_state.push_back((*fields[k])(point));
      if (variables[k].is_positive && initial_state.back() <= 0)
        settings.fail("Initial state",
                      variables[k].name + " is " + format(initial_state.back()) + " at " +
                          format(point, network.dimension) +
                          ", but must be above 0. Give the variable itself, not its logarithm.");
    }
}

FaultLoads FaultConditions::evaluate_loads(double time) const {
  FaultLoads result{Vector(network.n_rows()), Vector(network.n_nodes), given_normal_stress};
  network.ranks().agree_on_errors([&] {
    for (const BackgroundStress &background : backgrounds)
      background.add_tractions(time, result.prestress);
    for (unsigned node = 0; node < network.n_nodes; ++node) {
      const Options &chosen = options_at(node);
      for (std::size_t k = 0; k < chosen.shear_prestress.size(); ++k)
        result.prestress[node * network.n_components + k] +=
            (*chosen.shear_prestress[k])(network.points[node], time);
      if (network.n_components > 1) {
        result.normal_stress[node] -= result.prestress[network.normal_row(node)];
        result.prestress[network.normal_row(node)] -= normal_prestress[node];
      }
      if (chosen.pore_pressure)
        result.pore_pressure[node] = (*chosen.pore_pressure)(network.points[node], time);
    }
  });
  return result;
}

std::shared_ptr<const FaultLoads> FaultConditions::loads(double time,
                                                         const ProcessState *evolved) const {
  if (evolved == nullptr && !has_changing_loads())
    return first_loads;
  auto result = std::make_shared<FaultLoads>(
      has_changing_loads() ? evaluate_loads(std::min(time, end_time)) : *first_loads);
  if (evolved == nullptr)
    return result;
  const Vector fields = evolved->forecast_at(time);
  processes.show_to_laws(fields);
  for (std::size_t f = 0; f < options.size(); ++f)
    if (const std::optional<std::size_t> pressure = processes.pressure_field(f))
      for (auto [node, end] = network.faults[f].lower.entries(); node < end; ++node)
        result->pore_pressure[node] += fields[processes.place_of(node, *pressure)];
  return result;
}

double FaultConditions::imposed_jump(std::size_t row, double time) const {
  const unsigned node = row / network.n_components;
  const unsigned k = row % network.n_components;
  return segments[node] == Segment::prescribed && k < network.n_tangents
             ? (*options_at(node).prescribed_slip_rate[k])(network.points[node], time)
             : 0;
}

void FaultConditions::set_imposed_jump(double time, Vector &jump) const {
  network.ranks().agree_on_errors([&] {
    for (std::size_t node = 0; node < network.n_nodes; ++node)
      for (unsigned k = 0; !is_frictional(node) && k < network.n_tangents; ++k)
        jump[node * network.n_components + k] = imposed_jump(node * network.n_components + k, time);
  });
}

void FaultConditions::visit_with_plugins(const std::function<void(std::size_t)> &work) const {
  network.ranks().agree_on_errors([&] {
    if (std::none_of(friction.begin(), friction.end(),
                     [](const FaultFriction &fault) { return fault.has_user_plugin; }))
      return run_in_parallel(friction.size(), work);
    for (std::size_t f = 0; f < friction.size(); ++f)
      work(f);
  });
}

bool FaultConditions::any_moves() const {
  return std::count(moves.begin(), moves.end(), 1) > 0;
}

bool FaultConditions::any_is_coupled() const {
  return std::any_of(options.begin(), options.end(), [](const Options &chosen) {
    return chosen.normal_stress == NormalStress::coupled;
  });
}

bool FaultConditions::any_opens() const {
  return std::any_of(options.begin(), options.end(),
                     [](const Options &chosen) { return chosen.opens; });
}

std::vector<std::string> FaultConditions::frictional_sides() const {
  std::vector<std::string> names;
  for (std::size_t f = 0; f < options.size(); ++f)
    if (options[f].has_friction)
      names.insert(names.end(), {fault_side_name(f, false), fault_side_name(f, true)});
  return names;
}

std::vector<std::size_t> FaultConditions::global_state_places() const {
  std::vector<std::size_t> places;
  std::size_t first = 0;
  for (std::size_t f = 0; f < friction.size(); ++f) {
    const std::size_t n_states = friction[f].n_states();
    for (const unsigned node : friction[f].law_nodes)
      for (std::size_t k = 0; k < n_states; ++k)
        places.push_back(first + node * n_states + k);
    first += network.faults[f].lower.n_global_nodes * n_states;
  }
  return places;
}

bool FaultConditions::has_changing_slip_rates() const {
  return std::any_of(options.begin(), options.end(), [](const Options &chosen) {
    return varies_in_time(chosen.prescribed_slip_rate);
  });
}

} // namespace faultnet
