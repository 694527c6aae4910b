/// @file
/// The interface of plugins that evolve fields on a fault, such as its pore pressure.

#pragma once

#include <faultnet/friction/friction_law.h>

namespace faultnet {

/// A stretch of time at one node of a fault, with the means of what happens there during it.
struct ProcessStep {
  /// The node, as an index into FaultNodes::points.
  unsigned node;
  /// The time at the start, in s.
  double time;
  /// The length of the stretch, in s. It is above zero, and may be a microsecond or years.
  double duration;
  /// The magnitude of the slip rate, in m/s. It may be zero.
  double slip_rate;
  /// The magnitude of the shear stress, in Pa.
  double shear_stress;
  /// The effective normal stress in Pa, positive in compression.
  double normal_stress;
};

/// The interface of processes that go along with slip, such as heating or dilatancy. faultnet makes
/// one instance for each fault that lists it under `Processes`.
///
/// A process has *fields*, with one value at each node. faultnet stores them, writes them to the
/// output and to checkpoints, and shortens the time steps until their effect on the fault's
/// strength is accurate. A field has an effect in two ways: `pore_pressure` is added to the pore
/// pressure that the input gives, and a friction law can read any through FaultNodes::field.
/// Processes that name the same field share it, and advance it in turn.
class FaultProcess : public Plugin<FaultProcess, FaultNodes> {
public:
  /// The name of this kind of plugin in messages and listings.
  static constexpr const char *kind = "fault process";

  /// Returns the names of its fields, in lower-case letters, digits and underscores.
  virtual std::vector<std::string> field_names() const = 0;

  /// Returns how many further numbers it remembers at each node. They start at zero, and are not in
  /// the output.
  virtual std::size_t n_memories() const { return 0; }

  /// Sets a node's fields at t = 0, in the order of field_names(). Those that it leaves are zero.
  virtual void initialize(unsigned /*node*/, double * /*fields*/) const {}

  /// Advances a node's `fields` and `memories` over a step. It is called for trials that may be
  /// discarded, so it must change nothing else. Steps can be long only if it is stable for them.
  virtual void advance(const ProcessStep &step, double *fields, double *memories) const = 0;
};

} // namespace faultnet
