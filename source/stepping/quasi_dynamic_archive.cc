#include "stepping/quasi_dynamic_archive.h"

#include <faultnet/base/error.h>

#include <numeric>
#include <unordered_map>

namespace faultnet {
namespace {

[[noreturn]] void fail_to_match() {
  throw InputError("A quasi-dynamic run cannot resume with other boundaries or components held. "
                   "Undo that change, or start afresh.");
}

} // namespace

bool QuasiDynamicArchive::needs_one_rank(const Archive &evolution) {
  return evolution.contains("drivers") && !evolution.contains("control keys");
}

QuasiDynamicArchive::QuasiDynamicArchive(const QuasiDynamicEquation &equation, Archive shared)
    : equation(equation), ranks(equation.network.ranks()), archive(std::move(shared)) {
  const StaticUnknowns &unknowns = equation.statics.unknowns;
  std::vector<int> numbers;
  std::vector<std::uint64_t> keys;
  for (std::size_t j = 0; j < unknowns.n_controls; ++j) {
    const int dof = unknowns.kept[j].dof;
    numbers.push_back(unknowns.context.bodies.dofs.first() + dof);
    keys.push_back(scramble(unknowns.key_of(dof), j < unknowns.slip_rows.size() ? 0 : 1));
  }
  const Layout layout(ranks, static_cast<int>(keys.size()));
  n_stored = n_controls = layout.size();
  if (archive.is_loading()) {
    if (needs_one_rank(archive))
      match_numbers(numbers);
    else
      match_keys(keys);
    return;
  }
  places.resize(keys.size());
  std::iota(places.begin(), places.end(), layout.first());
  numbers = ranks.gather_on_root(numbers);
  keys = ranks.gather_on_root(keys);
  archive.keep("drivers", numbers);
  archive.keep("control keys", keys);
}

void QuasiDynamicArchive::match_keys(const std::vector<std::uint64_t> &own_keys) {
  std::vector<std::uint64_t> stored;
  archive.keep("control keys", stored);
  std::unordered_map<std::uint64_t, std::size_t> place_of;
  for (const std::uint64_t key : stored)
    place_of.emplace(key, place_of.size());
  for (const std::uint64_t key : own_keys)
    if (const auto found = place_of.find(key); found != place_of.end())
      places.push_back(found->second);
  if (ranks.any(places.size() != own_keys.size() || stored.size() != n_controls))
    fail_to_match();
}

void QuasiDynamicArchive::match_numbers(const std::vector<int> &own_numbers) {
  std::vector<int> stored;
  archive.keep("drivers", stored);
  n_stored = stored.size();
  const std::vector<int> &edges = equation.merged_nodes;
  const auto n_components = static_cast<int>(equation.network.n_components);
  for (std::size_t j = 0; j < stored.size(); ++j)
    if (places.size() < own_numbers.size() && stored[j] == own_numbers[places.size()])
      places.push_back(j);
    else if (std::count(edges.begin(), edges.end(), stored[j] / n_components) == 0)
      fail_to_match();
  if (places.size() != own_numbers.size())
    fail_to_match();
}

void QuasiDynamicArchive::keep(const std::string &name, Vector &values) {
  // The friction state follows the controls, and then come the works, which all ranks have.
  std::vector<std::size_t> targets = places;
  if (ranks.any(values.size() > places.size())) {
    const std::vector<std::size_t> states = equation.conditions.global_state_places();
    for (const std::size_t place : states)
      targets.push_back(n_stored + place);
    const auto n_states = static_cast<std::size_t>(ranks.sum(static_cast<double>(states.size())));
    for (std::size_t k = 0; targets.size() < values.size(); ++k)
      targets.push_back(n_stored + n_states + k);
  }
  Vector whole;
  if (archive.is_loading()) {
    archive.keep(name, whole);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = whole.at(targets[i]);
    return;
  }
  const Vector arrived = ranks.gather_on_root(values);
  targets = ranks.gather_on_root(targets);
  whole.resize(targets.empty() ? 0 : *std::max_element(targets.begin(), targets.end()) + 1);
  for (std::size_t i = 0; i < arrived.size(); ++i)
    whole[targets[i]] = arrived[i];
  archive.keep(name, whole);
}

} // namespace faultnet
