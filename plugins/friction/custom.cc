#include <faultnet/friction/friction_law.h>

namespace faultnet::plugins {

class Custom : public FrictionLaw {
public:
  static void declare_parameters(Declarations &declarations) {
    const std::string variables =
        "an expression in V (the slip rate), theta, sigma (the effective "
        "normal stress), x, y, z and the fields of the fault's processes.";
    declarations.text("Friction coefficient", "The coefficient, " + variables);
    declarations.text("State rate", "d theta / dt, " + variables);
    declarations.flag("State is positive",
                      "Whether theta stays above zero. Set it to false for a state such as slip.",
                      "true");
  }

  Custom(const Settings &settings, const FaultNodes &fault)
      : friction(read(settings, "Friction coefficient", fault)),
        evolution(read(settings, "State rate", fault)),
        is_positive(settings.flag("State is positive")), points(fault.points) {
    for (const std::string &name : fault.field_names)
      fields.push_back(fault.field(name));
  }

  std::vector<StateVariable> state_variables() const override { return {{"theta", is_positive}}; }

  double coefficient(const FrictionPoint &point) const override {
    return evaluate(friction, point);
  }

  void state_rate(const FrictionPoint &point, double *rate) const override {
    *rate = evaluate(evolution, point);
  }

private:
  static Formula read(const Settings &settings, const std::string &key, const FaultNodes &fault) {
    std::vector<std::string> variables = {"V", "theta", "sigma", "x", "y", "z"};
    variables.insert(variables.end(), fault.field_names.begin(), fault.field_names.end());
    return settings.formula(key, variables);
  }

  double evaluate(const Formula &formula, const FrictionPoint &point) const {
    const Point &at = points[point.node];
    thread_local std::vector<double> values;
    values = {point.slip_rate, *point.state, point.normal_stress, at[0], at[1], at[2]};
    for (const double *field : fields)
      values.push_back(field[point.node]);
    return formula(values.data());
  }

  Formula friction;
  Formula evolution;
  bool is_positive;
  std::vector<Point> points;
  std::vector<const double *> fields;
};

FAULTNET_PLUGIN(Custom, "custom", "A law with one state variable, given by two expressions.");

} // namespace faultnet::plugins
