#include <faultnet/friction/fault_process.h>

#include <cmath>

using namespace faultnet;

// Gouge that dilates when it slides faster, after Segall and Rice (1995). Its pore pressure then
// falls, until fluid has seeped in from the wall rock.
class Dilatancy : public FaultProcess {
public:
  static void declare_parameters(Declarations &keys) {
    keys.number("Dilatancy coefficient", "The steady porosity's rise per e-fold of slip rate.");
    keys.number("Reference velocity", "In m/s. The porosity starts as is steady there.",
                Range::positive());
    keys.number("Characteristic slip", "Over which the porosity follows, in m.", Range::positive());
    keys.number("Storage", "The porosity times the compressibility, in 1/Pa.", Range::positive());
    keys.number("Drainage time", "In s.", Range::positive());
  }

  explicit Dilatancy(const Settings &s)
      : coefficient(s.number("Dilatancy coefficient")), velocity(s.number("Reference velocity")),
        length(s.number("Characteristic slip")), storage(s.number("Storage")),
        drainage(s.number("Drainage time")) {}

  std::vector<std::string> field_names() const override {
    return {"pore_pressure", "porosity_change"};
  }

  // Both fields relax by exponentials, which is stable for a step of any length.
  void advance(const ProcessStep &step, double *fields, double * /*memories*/) const override {
    const double steady = coefficient * std::log((step.slip_rate + 1e-30) / velocity);
    const double opened =
        (fields[1] - steady) * std::expm1(-step.slip_rate * step.duration / length);
    const double drained = -std::expm1(-step.duration / drainage);
    fields[0] -= drained * (fields[0] + opened / step.duration * drainage / storage);
    fields[1] += opened;
  }

private:
  double coefficient, velocity, length, storage, drainage;
};

FAULTNET_PLUGIN(Dilatancy, "dilatancy", "Gouge whose porosity follows the slip rate.");
