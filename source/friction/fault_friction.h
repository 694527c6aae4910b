#pragma once

#include <faultnet/friction/state_discretization.h>

namespace faultnet {

/// Slower sliding is sticking. Laws are never asked about less.
constexpr double smallest_slip_rate = 1e-100;

/// The friction law and state discretization of one fault.
struct FaultFriction {
  /// From the fault's subsection. The law is told of the `whole` fault on every rank, since a
  /// plugin may rely on that.
  FaultFriction(const Settings &settings, const FaultNodes &whole);

  static void declare_parameters(Declarations &declarations);

  std::size_t n_states() const { return variables.size(); }

  std::unique_ptr<FrictionLaw> law;
  std::vector<StateVariable> variables;
  std::unique_ptr<StateDiscretization> discretization;
  bool has_user_plugin;
  /// The fault's place among this rank's fault nodes, and among its state values.
  unsigned first_node = 0;
  unsigned n_nodes = 0;
  std::size_t first_state = 0;
  /// The numbers by which the law knows those nodes.
  std::vector<unsigned> law_nodes;

  unsigned law_node(unsigned node) const { return law_nodes[node - first_node]; }

  std::size_t state_index(unsigned node) const {
    return first_state + (node - first_node) * n_states();
  }
};

} // namespace faultnet
