#include "simulation/verdict.h"

#include "base/format.h"
#include "input/spelling.h"
#include "simulation/resolution.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace faultnet {
namespace {

/// Blocks of equal length lose a little contact with any slip. Below this share, one is leaving.
constexpr double sound_contact = 0.75;

/// An earthquake radiates less than this share of the work that has loaded it. If more is damped,
/// the steps have taken motion that mattered.
constexpr double sound_damping = 0.25;

/// Small sliding is in doubt once the sides have moved past each other by this share of a cell.
constexpr double sound_slip = 0.5;

/// Of the stress scale. In BP5, such an error moves the earthquakes by about 0.2%.
constexpr double sound_operator_error = 0.1;

/// Cells of degree 1 cannot keep their volume as they shear. From here on, that takes a tenth off a
/// crack's slip.
constexpr double sound_poisson_ratio = 0.445;

std::string percent(double share) {
  return share < 1e-5 ? "under 0.001%" : format(100 * share, share < 0.1 ? 2 : 3) + "%";
}

} // namespace

Verdict::Verdict(const Faults &faults, const Scales &scales, const NormalStress &normal_stress,
                 const State &initial, bool has_error_control, bool has_inertia)
    : faults(faults), network(faults.network), scales(scales), normal_stress(normal_stress),
      has_error_control(has_error_control), has_inertia(has_inertia),
      first_areas(contact_areas(initial)), least_contact(network.faults.size(), 1),
      most_slip(network.faults.size()), peak_slip_rates(initial.slip_rate) {
  first.normal_stress = initial.normal_stress;
  first.friction_state = initial.friction_state;
}

Vector Verdict::contact_areas(const State &state) const {
  Vector areas;
  for (const Fault &fault : network.faults) {
    const auto first_area = state.map->areas.begin() + fault.lower.first_node;
    areas.push_back(std::accumulate(first_area, first_area + fault.lower.n_nodes, 0.));
  }
  network.ranks().sum(areas.data(), areas.size());
  return areas;
}

std::string Verdict::describe_sliding_off(std::size_t fault) const {
  const Fault &sides = network.faults[fault];
  const SlipConvention &names = sides.convention;
  return (names.lower_body.empty() ? "two sides"
                                   : "bodies " + names.upper_body + " and " + names.lower_body) +
         (least_contact[fault] > 0 ? " slide off each other" : " no longer touch") + ": fault " +
         sides.name + " has lost " +
         (least_contact[fault] > 0 ? percent(1 - least_contact[fault]) : "all") + " of its contact";
}

std::string Verdict::describe_far_slip(std::size_t fault) const {
  return "fault " + network.faults[fault].name + " has slipped by " + format(most_slip[fault], 2) +
         " of its cells. It has a tip or junction, so its contact stays as it was meshed, and the "
         "change of its geometry is left out.";
}

void Verdict::watch_small_sliding(const State &state, std::vector<std::string> &warnings) {
  const Vector before = most_slip;
  bool is_watched = false;
  for (std::size_t f = 0; f < most_slip.size() && network.n_components > 1; ++f) {
    const Fault &fault = network.faults[f];
    if (!fault.has_tips && !fault.has_junctions)
      continue;
    is_watched = true;
    for (auto [node, end] = fault.lower.entries(); node < end; ++node) {
      const double *slip = &state.jump.displacement[node * network.n_components];
      most_slip[f] =
          std::max(most_slip[f], std::sqrt(local_dot(slip, slip, network.n_tangents)) /
                                     (network.spacings[node] * fault.lower.element.degree));
    }
  }
  if (is_watched)
    network.ranks().max(most_slip.data(), most_slip.size());
  for (std::size_t f = 0; f < most_slip.size(); ++f)
    if (most_slip[f] > sound_slip && before[f] <= sound_slip)
      warnings.push_back("Warning: by t = " + format(state.time) + " s, " + describe_far_slip(f));
}

std::vector<std::string> Verdict::observe(const State &state, unsigned n_rejected) {
  ++n_accepted_steps;
  n_rejected_steps += n_rejected;
  for (std::size_t node = 0; node < peak_slip_rates.size(); ++node)
    if (state.map->is_supported(node))
      peak_slip_rates[node] = std::max(peak_slip_rates[node], state.slip_rate[node]);
  std::vector<std::string> warnings;
  if (tension_node < 0 &&
      network.ranks().any(
          std::any_of(state.normal_stress.begin(), state.normal_stress.end(),
                      [&](double stress) { return stress <= scales.least_normal_stress(); })))
    if (const std::optional<unsigned> node =
            normal_stress.node_in_tension(*state.map, state.force, *state.loads)) {
      std::tie(tension_node, tension_time) = std::pair(static_cast<int>(*node), state.time);
      warnings.push_back("Warning: " + network.describe(*node) +
                         " is in tension by t = " + format(state.time) +
                         " s. It has no friction while it is, and stays closed" +
                         (has_inertia ? " unless Opening is set." : "."));
    }

  watch_small_sliding(state, warnings);
  const Vector areas = contact_areas(state);
  for (std::size_t f = 0; f < least_contact.size(); ++f) {
    if (faults.conditions.moves[f] == 0)
      continue;
    const double before = least_contact[f];
    least_contact[f] = std::min(before, areas[f] / first_areas[f]);
    if ((least_contact[f] < sound_contact && before >= sound_contact) ||
        (least_contact[f] == 0 && before > 0))
      warnings.push_back("Warning: " + describe_sliding_off(f) + " by t = " + format(state.time) +
                         " s. Make one of them longer, or set Sliding = small.");
  }
  return warnings;
}

Verdict::Check Verdict::check_energy(const State &last) const {
  const double created = last.watch.share_created();
  const double damped = last.watch.share_damped();
  const bool is_doubtful = created > EnergyWatch::allowance / 10 || damped > sound_damping;
  return {"Energy", is_doubtful,
          "The method created " + percent(created) + " of the energy put in, and damped " +
              percent(damped) + "." +
              (is_doubtful ? " See whether the result changes with shorter steps: lower Time "
                             "integration/Tolerance or Maximum time step."
                           : "")};
}

Verdict::Check Verdict::check_resolution(const State &last) const {
  // A normal stress that has risen makes the process zone shorter, and so may a fast slip.
  State loaded = first;
  loaded.slip_rate = peak_slip_rates;
  std::transform(first.normal_stress.begin(), first.normal_stress.end(), last.normal_stress.begin(),
                 loaded.normal_stress.begin(), [](double a, double b) { return std::max(a, b); });
  Resolution worst;
  for (std::size_t f = 0; f < least_contact.size(); ++f) {
    const Resolution resolution(faults, scales, loaded, f);
    if (resolution.lacks_friction)
      return {"Resolution", true,
              "Fault " + network.faults[f].name + " has no normal stress, and so no friction."};
    worst = resolution.n_cells < worst.n_cells ? resolution : worst;
  }
  if (std::isinf(worst.n_cells))
    return {"Resolution", false, "No fault weakens, so there is no process zone to resolve."};
  return {"Resolution", worst.is_too_coarse(),
          "The process zone has " + format(worst.n_cells, 3) + " cells on " +
              network.describe(worst.node) + ", and no fewer elsewhere." +
              (worst.is_too_coarse() ? " Reduce Mesh/Cell size at faults." : "")};
}

Verdict::Check Verdict::check_operator(double error, double stress_scale) {
  const bool is_doubtful = !(error <= sound_operator_error * stress_scale);
  return {"Operator", is_doubtful,
          "Its compression has changed the last tractions by about " + format(error, 2) + " Pa." +
              (is_doubtful ? " Lower Solver/Static bodies/Accuracy." : "")};
}

Verdict::Check Verdict::check_steps() const {
  const std::string counts =
      std::to_string(n_rejected_steps) + " against " + std::to_string(n_accepted_steps) + " taken.";
  if (!has_error_control)
    return {"Rejected steps", true,
            counts + " Fixed steps have no estimate of their error: compare with a run at half "
                     "the Maximum time step."};
  // The first steps may take a few tries to find their size.
  const bool has_struggled = n_rejected_steps > n_accepted_steps + 20;
  return {"Rejected steps", has_struggled,
          counts + (has_struggled ? " The steps never settled: look for a load or a friction law "
                                    "that jumps (--check-law)."
                                  : "")};
}

Verdict::Check Verdict::check_tension() const {
  if (tension_node < 0)
    return {"Tension", false, "No closed fault was pulled."};
  return {"Tension", true,
          "By t = " + format(tension_time) + " s, " + network.describe(tension_node) +
              " was in tension and was kept closed. " +
              (has_inertia ? "Set Opening if it should part."
                           : "Only a model with inertia can let it part.")};
}

std::optional<Verdict::Check> Verdict::check_tips(const State &last, std::size_t fault) const {
  if (nodes_to_tips(faults, scales, last, fault) >= fewest_nodes_to_tips(network.dimension))
    return std::nullopt;
  return Check{
      "Tips", true,
      "Fault " + network.faults[fault].name +
          " has so few nodes from its tips to its middle that it may slip a tenth too little, "
          "or worse. Raise Mesh/Polynomial degree, or refine it toward the tips."};
}

std::optional<Verdict::Check> Verdict::check_locking(std::size_t fault) const {
  const FaultSide &side = network.faults[fault].lower;
  if (side.element.degree > 1 || network.n_components == 1)
    return std::nullopt;
  double poisson_ratio = 0;
  for (auto [node, end] = side.entries(); node < end; ++node)
    for (const Properties &rock : faults.rock.materials[node])
      poisson_ratio = std::max(poisson_ratio, rock.lambda / (rock.lambda + rock.shear_modulus) / 2);
  poisson_ratio = network.ranks().max(poisson_ratio);
  if (poisson_ratio <= sound_poisson_ratio)
    return std::nullopt;
  return Check{"Locking", true,
               "Beside fault " + network.faults[fault].name + " the Poisson ratio is " +
                   format(poisson_ratio, 3) +
                   ", at which cells of degree 1 are too stiff. Raise Mesh/Polynomial degree."};
}

std::optional<Verdict::Check> Verdict::check_overhang(const State &last, std::size_t fault) const {
  if (has_inertia || faults.conditions.moves[fault] == 0)
    return std::nullopt;
  double potency = 0;
  for (auto [node, end] = network.faults[fault].lower.entries(); node < end; ++node) {
    const double *slip = &last.jump.displacement[node * network.n_components];
    potency += last.map->areas[node] * std::sqrt(local_dot(slip, slip, network.n_tangents));
  }
  const double slip = network.ranks().sum(potency) / first_areas[fault];
  const double extent = std::pow(first_areas[fault], 1. / (network.dimension - 1));
  if (slip <= (1 - sound_contact) * extent)
    return std::nullopt;
  return Check{"Small sliding", true,
               "Fault " + network.faults[fault].name + " is about " + format(extent, 2) +
                   " m across and has slipped by " + format(slip, 2) +
                   " m, but a quasi-dynamic model keeps the contact as it was meshed. If that is "
                   "meant, set Sliding = small."};
}

std::vector<std::string> Verdict::sum_up(const Evolution &evolution, Ending ending) const {
  const State &last = evolution.state();
  std::vector<Check> checks = {check_energy(last), check_resolution(last), check_steps(),
                               check_tension()};
  for (const Finding &finding : evolution.findings())
    checks.push_back(finding);
  for (const std::string &text : faults.conditions.processes.unresolved_wells)
    checks.push_back({"Wells", true, text});
  if (const std::optional<double> error = evolution.operator_error())
    checks.push_back(
        check_operator(*error, std::max(last.stress_scale, scales.stress(first.normal_stress))));
  for (std::size_t f = 0; f < least_contact.size(); ++f)
    if (least_contact[f] < sound_contact)
      checks.push_back({"Contact", true, "The " + describe_sliding_off(f) + "."});
  if (const auto worst = std::max_element(most_slip.begin(), most_slip.end()); *worst > sound_slip)
    checks.push_back(
        {"Small sliding", true, "At its most, " + describe_far_slip(worst - most_slip.begin())});
  for (std::size_t f = 0; f < most_slip.size(); ++f)
    for (const std::optional<Check> &check :
         {check_overhang(last, f), check_tips(last, f), check_locking(f)})
      if (check)
        checks.push_back(*check);
  if (first_time > 0)
    checks.push_back(
        {"Coverage", true,
         "An earlier release ran to t = " + format(first_time) +
             " s without these checks. Of that part, only its last state has been judged."});

  if (ending == Ending::stopped)
    checks.push_back({"Completion", true,
                      "The run has only reached t = " + format(last.time, 10) + " s. Resume it."});

  std::vector<std::string> lines(1);
  std::vector<std::string> doubts;
  for (const Check &check : checks) {
    lines.push_back("  " + check.name + (check.is_doubtful ? ": DOUBTFUL. " : ": good. ") +
                    check.text);
    if (check.is_doubtful && std::count(doubts.begin(), doubts.end(), fold(check.name)) == 0)
      doubts.push_back(fold(check.name));
  }
  lines[0] =
      ending == Ending::failed ? "Verdict: the run failed at t = " + format(last.time, 10) +
                                     " s, and its result cannot be trusted."
      : doubts.empty()
          ? "Verdict: by these checks, the result can be trusted."
          : "Verdict: do not trust the result before you have looked into: " + join(doubts) + ".";
  return lines;
}

void Verdict::serialize(Archives archives, const State &state) {
  Archive &archive = archives.shared;
  // A run from before the verdict is judged from here on.
  if (archive.is_loading() && !archive.contains("accepted steps")) {
    observe(state, 0);
    n_accepted_steps = 0;
    first_time = state.time;
    return;
  }
  archive.keep("first time", first_time);
  archive.keep("accepted steps", n_accepted_steps);
  archive.keep("rejected steps", n_rejected_steps);
  archive.keep("tension node", tension_node);
  archive.keep("tension time", tension_time);
  archives.keep_on_faults("peak slip rates", peak_slip_rates, 1, network.n_nodes);
  archive.keep("least contact", least_contact);
  if (!archive.is_loading() || archive.contains("most slip"))
    archive.keep("most slip", most_slip);
}

} // namespace faultnet
