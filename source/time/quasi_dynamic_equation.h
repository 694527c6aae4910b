#pragma once

#include "time/contact_rules.h"
#include "time/static_response.h"

namespace faultnet {

/// The traction per slip rate at each fault node that stands in for the waves of both sides.
Vector radiation_damping(const Model &model);

/// The model as an ordinary differential equation. Its vector holds the drivers of the static
/// response, the friction state (positive variables by their logarithm), and three works.
class QuasiDynamicEquation {
public:
  QuasiDynamicEquation(const Model &model, ContactRules &rules, const State &settled);
  Vector first_vector(const State &settled) const;
  Vector friction_state(const Vector &y) const;

  /// Writes the rate of y, and brings `state` to y and its time. Returns a node that failed, or -1.
  int evaluate(const Vector &y, State &state, Vector &rate);

  /// Fills in what only the output needs, after evaluate().
  void complete(const Vector &y, State &state) const;

  /// The largest error in a traction or strength, in Pa, and its node.
  std::pair<double, unsigned> measure(const State &state, const Vector &embedded, const Vector &y);

  StaticResponse statics;

private:
  std::size_t place_of(std::size_t driver) const;
  void set_driven(double time);
  void write_driver_rates(const ContactMap &map, Vector &rate) const;
  void write_state_rates(const State &state, Vector &rate) const;

  InterfaceLaw law;
  const Model &model;
  const Faults &faults;
  ContactRules &rules;
  Vector damping, own, trial;
  Response response;
  std::shared_ptr<const FaultLoads> loads;
  Vector velocity, held_rates, forces;
  FrictionCurves::Nodes nodes;
  std::vector<char> is_logarithmic;
  std::size_t first_state, first_work;
};

} // namespace faultnet
