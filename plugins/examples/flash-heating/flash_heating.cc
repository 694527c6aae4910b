#include <faultnet/friction/friction_law.h>

#include <cmath>

using namespace faultnet;

// The ageing law with Rice's (2006) flash heating, which weakens a fault that slips fast.
// Heating is a second state variable that relaxes over a short slip: at a fixed state, friction
// must not fall with the slip rate.
class FlashHeating : public FrictionLaw {
public:
  static void declare_parameters(Declarations &keys) {
    keys.number("Cold friction", "In steady sliding at 1e-6 m/s.", Range::positive());
    keys.number("Hot friction", "What is left at the highest slip rates.", Range::non_negative());
    keys.number("Weakening velocity", "In m/s.", Range::positive());
    keys.number("a", "The direct effect.", Range::positive());
    keys.number("b", "The effect of the state.");
    keys.number("Characteristic slip", "In m.", Range::positive());
  }

  explicit FlashHeating(const Settings &s)
      : cold(s.number("Cold friction")), hot(s.number("Hot friction")),
        v_w(s.number("Weakening velocity")), a(s.number("a")), b(s.number("b")),
        length(s.number("Characteristic slip")) {}

  std::vector<StateVariable> state_variables() const override {
    return {{"theta", true}, {"heat", false}};
  }

  double coefficient(const FrictionPoint &p) const override {
    const double slow =
        cold + a * std::log(p.slip_rate / 1e-6) + b * std::log(1e-6 * p.state[0] / length);
    return slow + (hot - slow) * p.state[1];
  }

  void state_rate(const FrictionPoint &p, double *rate) const override {
    rate[0] = 1 - p.slip_rate * p.state[0] / length;
    rate[1] = (p.slip_rate / (p.slip_rate + v_w) - p.state[1]) * p.slip_rate / length;
  }

private:
  double cold, hot, v_w, a, b, length;
};

FAULTNET_PLUGIN(FlashHeating, "flash heating", "The ageing law, weakened at high slip rates.");
