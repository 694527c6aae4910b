#pragma once

#include <faultnet/friction/fault_process.h>

namespace faultnet {

/// One fault's part in the FlowNetwork, which joins all nodes and faults. So unlike a user's
/// process, it does nothing at a node by itself.
class FluidDiffusion : public FaultProcess {
public:
  struct Well {
    std::string name;
    Settings settings;
    /// Its rate or its pressure, as a function of time.
    Field value;
    bool has_pressure;
  };

  static void declare_parameters(Declarations &declarations);
  explicit FluidDiffusion(const Settings &settings);

  std::vector<std::string> field_names() const override { return {"pore_pressure"}; }
  void advance(const ProcessStep & /*step*/, double * /*fields*/,
               double * /*memories*/) const override {}

  /// The volume of fluid that a square metre of fault takes up per Pa.
  double storage(const Point &at) const { return width(at) * porosity(at) * compressibility(at); }

  /// The flow across a metre of fault, per gradient of pressure.
  double transmissivity(const Point &at) const {
    return width(at) * permeability(at) / viscosity(at);
  }

  const Field drained;
  std::vector<Well> wells;

private:
  Field width, permeability, viscosity, porosity, compressibility;
};

} // namespace faultnet
