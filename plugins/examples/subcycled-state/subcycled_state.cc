#include <faultnet/friction/state_discretization.h>

#include <algorithm>
#include <cmath>

using namespace faultnet;

// Follows the slip rate through the step in several parts, for laws whose state reacts faster than
// the bodies move.
class Subcycled : public StateDiscretization {
public:
  static void declare_parameters(Declarations &keys) {
    keys.integer("Parts", "Into how many parts a step is cut.", Range::closed(1, 1000), "4");
  }

  Subcycled(const Settings &settings, const FrictionLaw &law)
      : law(law), n_states(law.state_variables().size()), n_parts(settings.integer("Parts")) {}

  unsigned order() const override { return 2; }

  void advance(const StateStep &step, double *new_state) const override {
    std::vector<double> state(step.start.state, step.start.state + n_states);
    std::vector<double> work(n_states);
    const double duration = step.duration / n_parts;
    for (int part = 0; part < n_parts; ++part) {
      FrictionPoint point = step.start;
      point.slip_rate += (step.new_slip_rate - point.slip_rate) * (part + 0.5) / n_parts;
      point.state = state.data();
      const FrictionBatch one{
          1, n_states, &point.node, &point.slip_rate, &point.normal_stress, point.state};
      if (!law.advance(one, duration, new_state, work.data()))
        midpoint_rule(point, duration, work, new_state);
      std::copy_n(new_state, n_states, state.begin());
    }
  }

private:
  void midpoint_rule(const FrictionPoint &start, double duration, std::vector<double> &rate,
                     double *new_state) const {
    FrictionPoint point = start;
    for (const double length : {duration / 2, duration}) {
      law.state_rate(point, rate.data());
      for (std::size_t k = 0; k < n_states; ++k)
        new_state[k] = start.state[k] + length * rate[k];
      point.state = new_state;
    }
  }

  const FrictionLaw &law;
  std::size_t n_states;
  int n_parts;
};

FAULTNET_PLUGIN(Subcycled, "subcycled", "Advances the state in several parts per step.");
