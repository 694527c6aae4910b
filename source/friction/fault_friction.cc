#include "friction/fault_friction.h"

#include "plugin/catalogue.h"
#include "plugin/loader.h"

namespace faultnet {

FaultFriction::FaultFriction(const Settings &settings, const FaultNodes &whole)
    : law(Registry<FrictionLaw>::create(settings, "Friction law", whole)),
      variables(law->state_variables()),
      discretization(Registry<StateDiscretization>::create(settings, "State discretization", *law)),
      has_user_plugin(!is_built_in(*law) || !is_built_in(*discretization)) {}

void FaultFriction::declare_parameters(Declarations &declarations) {
  Registry<FrictionLaw>::declare(declarations, "Friction law",
                                 "Gives the friction coefficient and the rate of the state.");
  Registry<StateDiscretization>::declare(declarations, "State discretization",
                                         "Advances the state over a time step.", "exact");
}

} // namespace faultnet
