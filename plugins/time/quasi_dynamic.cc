#include <faultnet/time/time_integrator.h>

namespace faultnet::plugins {

class QuasiDynamic : public QuasiDynamicIntegrator {
public:
  unsigned order() const override { return 5; }

  /// Stability limits most steps of a cycle: creeping nodes relax fast, at real rates. With one
  /// stage more than Dormand and Prince's pair (1980), this one is stable on the real axis down to
  /// -8 in place of -3.3. Its coefficients minimize the errors of orders 6 and 7 under that bound,
  /// by least squares. Its error estimate is as large as theirs.
  Tableau tableau() const override {
    return {{{0.13359011087084516},
             {0.013383776922851174, 0.23786146050261858},
             {0.12297565717883223, -0.0055871127129982915, 0.18605964626517638},
             {0.05493461536799405, -0.0009951336471079406, 0.2529234135896977, 0.17713001184710037},
             {0.30875375449468917, -0.3615998575681987, 0.043904536447665246, 0.32446317593792995,
              0.3949777956351701},
             {0.035493565999844996, 0.05340868710584608, 0.2863599014658268, 0.18832179410206124,
              -0.10469775102619869, 0.40600313477367217},
             {0.10071208710772457, -3.27337028205007e-05, 0.03625334879578434, 0.316504048805742,
              0.18219537363037208, 0.05483418812961315, 0.30953368723358443}},
            {-0.03157286533491437, 0.004598509704334369, 0.22801349382042393, -0.1513677579239127,
             -0.14145402050215874, 0.14825080715838854, -0.05646816692216352,
             2.5049413150927257e-15}};
  }
};

FAULTNET_PLUGIN(QuasiDynamic, "quasi-dynamic",
                "Static bodies with radiation damping on the faults, by an embedded Runge-Kutta "
                "pair of orders 5 and 4, and by implicit steps where that is stiff. For cycles "
                "over centuries.");

} // namespace faultnet::plugins
