#include <faultnet/time/time_integrator.h>

namespace faultnet::plugins {

class QuasiDynamic : public QuasiDynamicIntegrator {
public:
  unsigned order() const override { return 5; }

  /// Dormand and Prince (1980).
  Tableau tableau() const override {
    return {{{1. / 5},
             {3. / 40, 9. / 40},
             {44. / 45, -56. / 15, 32. / 9},
             {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
             {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
             {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84}},
            {71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}};
  }
};

FAULTNET_PLUGIN(QuasiDynamic, "quasi-dynamic",
                "Static bodies with radiation damping on the faults, by an embedded Runge-Kutta "
                "pair of orders 5 and 4, and by implicit steps where that is stiff. For cycles "
                "over centuries.");

} // namespace faultnet::plugins
