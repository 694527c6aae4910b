#include "fault/processes/fluid_diffusion.h"

namespace faultnet {

void FluidDiffusion::declare_parameters(Declarations &declarations) {
  declarations.field("Width", "Of the zone that carries the fluid, in m.", Range::positive());
  declarations.field("Permeability", "Along the fault, in m^2.", Range::non_negative());
  declarations.field("Viscosity", "Of the fluid, in Pa s.", Range::positive());
  declarations.field("Porosity", "Of that zone.", {0, 1, false, true});
  declarations.field("Compressibility", "Of the fluid and the pores together, in 1/Pa.",
                     Range::positive());
  declarations.field("Drained segments",
                     "Nonzero where the pressure stays as `Pore pressure` gives it. Elsewhere no "
                     "fluid leaves the fault.",
                     Range::any(), "0");
  Declarations well = declarations.named_subsections("Well", "It has a `Rate` or a `Pressure`.");
  well.numbers("Position", "On the fault, in m.");
  well.text("Rate",
            "The volume injected, in m^3/s, or per metre in two dimensions. An expression in t.");
  well.text("Pressure", "In Pa above `Pore pressure`. An expression in t.");
  well.number("Radius", "In m. For a well with a `Pressure`, in three dimensions.",
              Range::positive());
}

FluidDiffusion::FluidDiffusion(const Settings &settings)
    : drained(settings.field("Drained segments")), width(settings.field("Width")),
      permeability(settings.field("Permeability")), viscosity(settings.field("Viscosity")),
      porosity(settings.field("Porosity")), compressibility(settings.field("Compressibility")) {
  for (const std::string &name : settings.names("Well")) {
    const Settings well = settings.subsection("Well " + name);
    const bool has_pressure = well.is_set("Pressure");
    if (has_pressure == well.is_set("Rate"))
      well.fail(has_pressure ? "Pressure" : "",
                "A well has either a Rate or a Pressure. Give one of them.");
    const char *key = has_pressure ? "Pressure" : "Rate";
    const Field value = *well.components(key, 1, "\n")[0];
    if (value.varies_in_space())
      well.fail(key, "A well is at one place. Remove x, y and z.");
    wells.push_back({name, well, value, has_pressure});
  }
}

FAULTNET_PLUGIN(
    FluidDiffusion, "fluid diffusion",
    "Pore pressure that spreads from wells along the faults, and through their junctions.");

} // namespace faultnet
