// Plugins that throw on the second rank only.

#include <faultnet/base/error.h>
#include <faultnet/friction/state_discretization.h>
#include <faultnet/postprocess/postprocessor.h>

#include <algorithm>

using namespace faultnet;

namespace {

bool fails_in_step = false;

} // namespace

class FailingOutput : public Postprocessor {
public:
  static void declare_parameters(Declarations &keys) {
    keys.choice("Place", "Where it throws.", {"constructor", "before gathering", "step", "finish"});
  }

  FailingOutput(const Settings &settings, const Context &context)
      : context(context), place(context.rank == 1 ? settings.choice("Place") : "") {
    if (place == "constructor")
      settings.fail("Place", "The plugin gives up.");
  }

  void process(const Snapshot &snapshot) override {
    const std::vector<double> &areas = snapshot.faults.at(0).areas;
    if (areas.size() != context.faults[0].points.size() ||
        *std::min_element(areas.begin(), areas.end()) <= 0)
      throw RunError("A rank lacks a part of the fault.");
    if (place == "before gathering")
      throw RunError("The plugin gives up.");
    context.bodies.fields();
    fails_in_step = place == "step";
  }

  void finish() override {
    if (place == "finish")
      throw std::logic_error("The plugin gives up.");
  }

private:
  const Context &context;
  std::string place;
};

class FailingState : public StateDiscretization {
public:
  unsigned order() const override { return 1; }

  void advance(const StateStep &step, double *new_state) const override {
    if (fails_in_step)
      throw RunError("The plugin gives up.");
    *new_state = *step.start.state;
  }
};

FAULTNET_PLUGIN(FailingOutput, "failing", "Throws on the second rank.");
FAULTNET_PLUGIN(FailingState, "failing", "Throws on the second rank.");
