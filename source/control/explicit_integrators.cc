#include "control/explicit_integrators.h"

namespace faultnet {

void CentralDifference::declare_parameters(Declarations &declarations) {
  declarations.number("Short wave damping",
                      "How fast the waves die that are too short for their cells, relative to the "
                      "default. More takes shorter steps.",
                      Range::closed(0, 100), "1");
}

void Switching::declare_parameters(Declarations &declarations) {
  CentralDifference::declare_parameters(declarations);
  declarations.number("Start slip rate",
                      "In m/s. The bodies get inertia once a fault slips faster. If "
                      "not set, the rate at which radiation takes 0.01% of the normal stress, or "
                      "more under fast loading.",
                      Range::positive());
  declarations.number("End slip rate",
                      "In m/s. They lose it once all have been slower for as long as a shear wave "
                      "takes along them and back. If not set, half of `Start slip rate`.",
                      Range::positive());
}

FAULTNET_PLUGIN(CentralDifference, "central difference",
                "Explicit and matrix-free, for single ruptures. Second order; finds its own "
                "stable step.");

FAULTNET_PLUGIN(Switching, "switching",
                "For cycles with waves: `quasi-dynamic` between events, and `central difference` "
                "in them.");

} // namespace faultnet
