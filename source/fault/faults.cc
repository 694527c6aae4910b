#include "fault/faults.h"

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

void Faults::declare_parameters(Declarations &top_level) {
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
  faults.text("Pore pressure", "In Pa, an expression in x, y, z and t.");
  faults.flag("Opening", "Whether the sides may part. Needs a coupled normal stress.", "false");
  faults.choice("Sliding",
                "Whether the contact map follows the slip, or stays as it was meshed. "
                "If not set, it follows wherever it can: not in quasi-dynamic or antiplane models.",
                {"large", "small"});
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
}

Faults::Faults(const Settings &top_level, const CoarseMesh &mesh, const Bodies &bodies,
               const Traces &traces, const Gravity &gravity)
    : n_nodes(traces.n_fault_nodes), n_components(traces.n_components),
      n_tangents(std::max(n_components - 1, 1U)), overburden(traces.points.size()), traces(traces) {
  std::vector<std::string> names;
  for (const FaultTraces &fault : traces.faults)
    names.push_back(fault.name);
  for (const std::string &name : top_level.names("Fault"))
    top_level.subsection("Fault " + name).match("", name, names);

  for (std::size_t f = 0; f < names.size(); ++f) {
    const Settings settings = settings_of(top_level, f);
    const TraceSide &side = traces.faults[f].lower;
    const auto first = traces.points.begin() + side.first_node;
    const FaultNodes nodes{names[f], {first, first + side.n_nodes}};
    fault_of.insert(fault_of.end(), side.n_nodes, f);
    friction.emplace_back(settings, nodes).first_node = side.first_node;
    friction.back().first_state = initial_state.size();
    options.emplace_back().settles_locked = settings.choice("While settling") == "locked";
    const bool slides_small = settings.is_set("Sliding") && settings.choice("Sliding") == "small";
    moves.push_back(slides_small || n_components == 1 ? 0 : 1);
    if (n_components == 1 && !slides_small)
      report_no_effect(settings, "Sliding",
                       "This has no effect in antiplane shear, where slip leaves the contact as it "
                       "is. Remove it.");
    read_stresses(settings, nodes, mesh, bodies, gravity);
    read_segments(settings, nodes);
    read_initial_state(settings, top_level.subsection("Fault " + names[f]), nodes);
  }

  // A bad value late in the run would otherwise show only after the earlier output is gone.
  first_loads = std::make_shared<FaultLoads>(evaluate_loads(0));
  Vector ignored(n_rows());
  for (unsigned k = 0; k <= (has_changing_loads() || has_changing_slip_rates() ? 64 : 0); ++k) {
    const double time = top_level.number("End time") * k / 64;
    loads(time);
    set_driven_jump(time, ignored);
  }
}

Settings Faults::settings_of(const Settings &top_level, std::size_t fault) const {
  return top_level.subsection("Fault " + traces.faults[fault].name)
      .with_defaults(top_level.subsection("Faults"));
}

void Faults::read_stresses(const Settings &settings, const FaultNodes &nodes,
                           const CoarseMesh &mesh, const Bodies &bodies, const Gravity &gravity) {
  Options &own = options.back();
  const std::size_t n = nodes.points.size();
  const std::string word = fold(settings.text("Normal stress"));
  const std::vector<std::string> words = {"initial equilibrium", "coupled", "overburden"};
  const bool is_word = word.size() > 4 &&
                       word.find_first_not_of("abcdefghijklmnopqrstuvwxyz _") == std::string::npos;
  const std::size_t chosen = is_word ? settings.match("Normal stress", word, words) : words.size();
  Vector stress(n);
  if (chosen < 2 && n_components == 1)
    settings.fail("Normal stress",
                  "Antiplane shear has no contact pressure. Give an expression or 'overburden'.");
  own.normal_stress = std::array{NormalStress::initial_equilibrium, NormalStress::coupled,
                                 NormalStress::overburden, NormalStress::given}[chosen];
  if (own.normal_stress == NormalStress::given)
    stress = settings.field("Normal stress").at(nodes.points);
  const FaultTraces &sides = traces.faults[options.size() - 1];
  for (const TraceSide *side : {&sides.lower, &sides.upper})
    if (const auto first = traces.points.begin() + side->first_node;
        own.normal_stress == NormalStress::overburden) {
      const Vector weights = gravity.overburden(mesh, bodies, {first, first + side->n_nodes});
      std::copy(weights.begin(), weights.end(), overburden.begin() + side->first_node);
    }
  own.opens = settings.flag("Opening");
  if (own.opens && own.normal_stress != NormalStress::coupled)
    settings.fail("Opening", "A fault opens when its normal stress falls to zero, which a frozen "
                             "one cannot. Set Normal stress = coupled.");
  if (settings.is_set("Pore pressure"))
    own.pore_pressure = read_components(settings, "Pore pressure", 1)[0];

  const Vector compression = settings.field("Normal prestress").at(nodes.points);
  append(normal_prestress, compression);
  if (settings.is_set("Shear prestress"))
    own.shear_prestress = read_components(settings, "Shear prestress", n_tangents);
  for (std::size_t i = 0; i < n; ++i) {
    given_normal_stress.push_back(stress[i] + compression[i]);
    if (own.opens)
      opening_rows.push_back(given_normal_stress.size() * n_components - 1);
  }
}

void Faults::read_segments(const Settings &settings, const FaultNodes &nodes) {
  const Vector locked = settings.field("Locked segments").at(nodes.points);
  const Vector prescribed = settings.is_set("Prescribed segments")
                                ? settings.field("Prescribed segments").at(nodes.points)
                                : Vector(locked.size());
  for (std::size_t i = 0; i < nodes.points.size(); ++i) {
    if (locked[i] != 0 && prescribed[i] != 0)
      settings.fail("Prescribed segments", "The fault is also locked at " +
                                               format(nodes.points[i], traces.dimension) +
                                               ". Let the segments not overlap.");
    drive.push_back(locked[i] != 0       ? Drive::locked
                    : prescribed[i] != 0 ? Drive::prescribed
                                         : Drive::friction);
  }
  if (settings.is_set("Prescribed segments"))
    options.back().prescribed_slip_rate =
        read_components(settings, "Prescribed slip rate", n_tangents);
  else if (settings.is_set("Prescribed slip rate"))
    settings.fail("Prescribed slip rate", "Say where it holds, with Prescribed segments.");
}

void Faults::read_initial_state(const Settings &settings, const Settings &own,
                                const FaultNodes &nodes) {
  const std::vector<StateVariable> &variables = friction.back().variables;
  const std::size_t n = nodes.points.size();
  // Either key of a fault's own replaces both general ones.
  const Settings &source =
      own.is_set("Initial state") || own.is_set("Initial slip rate") ? own : settings;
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
                          format(point, traces.dimension) +
                          ", but must be above 0. Give the variable itself, not its logarithm.");
    }
}

FaultLoads Faults::evaluate_loads(double time) const {
  FaultLoads result{Vector(n_rows()), Vector(n_nodes)};
  for (unsigned node = 0; node < n_nodes; ++node) {
    const Options &own = options_at(node);
    for (std::size_t k = 0; k < own.shear_prestress.size(); ++k)
      result.prestress[node * n_components + k] =
          (*own.shear_prestress[k])(traces.points[node], time);
    if (n_components > 1)
      result.prestress[node * n_components + n_tangents] = -normal_prestress[node];
    if (own.pore_pressure)
      result.pore_pressure[node] = (*own.pore_pressure)(traces.points[node], time);
  }
  return result;
}

std::shared_ptr<const FaultLoads> Faults::loads(double time) const {
  return has_changing_loads() ? std::make_shared<FaultLoads>(evaluate_loads(time)) : first_loads;
}

double Faults::driven_jump(std::size_t row, double time) const {
  const unsigned node = row / n_components;
  const unsigned k = row % n_components;
  return drive[node] == Drive::prescribed && k < n_tangents
             ? (*options_at(node).prescribed_slip_rate[k])(traces.points[node], time)
             : 0;
}

void Faults::set_driven_jump(double time, Vector &jump) const {
  for (std::size_t node = 0; node < n_nodes; ++node)
    for (unsigned k = 0; drive[node] != Drive::friction && k < n_tangents; ++k)
      jump[node * n_components + k] = driven_jump(node * n_components + k, time);
}

void Faults::visit_with_plugins(const std::function<void(std::size_t)> &work) const {
  if (std::none_of(friction.begin(), friction.end(),
                   [](const FaultFriction &fault) { return fault.has_user_plugin; }))
    return run_in_parallel(friction.size(), work);
  for (std::size_t f = 0; f < friction.size(); ++f)
    work(f);
}

bool Faults::any_moves() const {
  return std::count(moves.begin(), moves.end(), 1) > 0;
}

bool Faults::any_is_coupled() const {
  return std::any_of(options.begin(), options.end(),
                     [](const Options &own) { return own.normal_stress == NormalStress::coupled; });
}

bool Faults::has_changing_loads() const {
  return std::any_of(options.begin(), options.end(), [](const Options &own) {
    return varies_in_time(own.pore_pressure) || varies_in_time(own.shear_prestress);
  });
}

bool Faults::has_changing_slip_rates() const {
  return std::any_of(options.begin(), options.end(),
                     [](const Options &own) { return varies_in_time(own.prescribed_slip_rate); });
}

} // namespace faultnet
