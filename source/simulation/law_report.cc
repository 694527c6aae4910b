#include "simulation/law_report.h"

#include "base/format.h"
#include "friction/law_check.h"

namespace faultnet {
namespace {

/// The rank that owns the node finds them, and tells the others.
std::vector<std::string> flaws_at(const FaultNetwork &network, const FaultConditions &conditions,
                                  const State &state, unsigned global_node) {
  std::vector<char> text;
  network.ranks().agree_on_errors([&] {
    const unsigned node = network.local_node(global_node).value_or(network.n_nodes);
    if (node >= network.n_nodes)
      return;
    const FaultFriction &fault = conditions.friction_at(node);
    for (const std::string &flaw : check_law(fault, state.friction_point(fault, node)))
      text.insert(text.end(), flaw.c_str(), flaw.c_str() + flaw.size() + 1);
  });
  text = network.ranks().gather(text);
  std::vector<std::string> flaws;
  for (std::size_t start = 0; start < text.size(); start += flaws.back().size() + 1)
    flaws.emplace_back(&text[start]);
  return flaws;
}

} // namespace

std::vector<std::string> law_warnings(const FaultNetwork &network,
                                      const FaultConditions &conditions, const State &state) {
  std::vector<std::string> warnings;
  for (const Fault &fault : network.faults) {
    const unsigned middle = fault.lower.first_global_node + fault.lower.n_global_nodes / 2;
    for (const std::string &flaw : flaws_at(network, conditions, state, middle))
      warnings.push_back("Warning: the law of " + network.describe(middle) + " is flawed. " + flaw);
  }
  return warnings;
}

void require_sound_law(const Settings &top_level, const FaultNetwork &network,
                       const FaultConditions &conditions, const State &state, std::size_t fault) {
  const FaultSide &side = network.faults[fault].lower;
  for (unsigned i = 0; i < side.n_global_nodes; i += side.n_global_nodes / 20 + 1) {
    const unsigned node = side.first_global_node + i;
    if (const std::vector<std::string> flaws = flaws_at(network, conditions, state, node);
        !flaws.empty())
      conditions.settings_of(top_level, fault)
          .fail("Friction law", "On " + network.describe(node) + ":\n    " + join(flaws, "\n    "));
  }
}

} // namespace faultnet
