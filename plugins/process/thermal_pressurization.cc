#include <faultnet/friction/fault_process.h>

#include <algorithm>
#include <cmath>

namespace faultnet::plugins {

/// Heat and fluid diffuse across the fault from a Gaussian shear zone of half-width h.
///
/// A time t after a unit of heat, the middle of the zone is warmer by K(t) over the heat capacity,
/// where K = 1 / sqrt(2 pi (h^2 + 2 D t)). The pressure follows from the same K with the two
/// diffusivities. K is a sum of decaying exponentials, so a node need only remember its heat as
/// faded at each of their rates. That is exact for a step of any length, and needs no grid.
class ThermalPressurization : public FaultProcess {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.field("Initial temperature", "In K.", Range::positive());
    declarations.field("Heat capacity", "Per volume, in J/(m^3 K).", Range::positive());
    declarations.field("Thermal diffusivity", "In m^2/s.", Range::non_negative());
    declarations.field("Hydraulic diffusivity", "Across the fault, in m^2/s.",
                       Range::non_negative());
    declarations.field(
        "Pressurization factor",
        "The rise of the pore pressure with temperature if no fluid leaves, in Pa/K.",
        Range::non_negative());
    declarations.field(
        "Half width",
        "The standard deviation of the Gaussian shear zone, in m. With 0, slip is on a plane.",
        Range::non_negative());
  }

  ThermalPressurization(const Settings &settings, const FaultNodes &fault)
      : temperatures(settings.field("Initial temperature").at(fault.points)) {
    std::vector<std::vector<double>> given;
    for (const char *key : {"Heat capacity", "Thermal diffusivity", "Hydraulic diffusivity",
                            "Pressurization factor", "Half width"})
      given.push_back(settings.field(key).at(fault.points));
    std::array<double, 5> last{};
    for (std::size_t node = 0; node < fault.points.size(); ++node) {
      const std::array own = {given[0][node], given[1][node], given[2][node], given[3][node],
                              given[4][node]};
      const auto [capacity, thermal, hydraulic, factor, width] = own;
      if (width == 0 && thermal == 0)
        settings.fail(
            "Half width",
            "Slip on a plane that conducts no heat would be infinitely hot. Give it a width, or a "
            "Thermal diffusivity.");
      if (own != last)
        zones.push_back(zone_with(capacity, thermal, hydraulic, factor, width));
      zone_of.push_back(zones.size() - 1);
      last = own;
    }
  }

  std::vector<std::string> field_names() const override { return {"pore_pressure", "temperature"}; }
  std::size_t n_memories() const override { return n_rates; }
  void initialize(unsigned node, double *fields) const override { fields[1] = temperatures[node]; }

  void advance(const ProcessStep &step, double *fields, double *memories) const override {
    if (step.duration != prepared_duration)
      prepare(step.duration);
    const double power = step.shear_stress * step.slip_rate;
    const Zone &zone = zones[zone_of[step.node]];
    double pressure = 0;
    double temperature = 0;
    for (int k = 0; k < n_rates; ++k) {
      const double change = gains[k] * power - losses[k] * memories[k];
      memories[k] += change;
      pressure += zone.pressure[k] * change;
      temperature += zone.temperature[k] * change;
    }
    fields[0] += pressure;
    fields[1] += temperature;
  }

private:
  /// The rates are zero, and the powers of e from once in a million years to once in 25 ns. That
  /// gives K to 2e-4 in between.
  static constexpr int n_rates = 51;
  static constexpr int lowest_power = -31;
  using ByRate = std::array<double, n_rates>;

  /// What each memory adds to the fields.
  struct Zone {
    ByRate pressure, temperature;
  };

  static double rate_of(int k) { return k == 0 ? 0 : std::exp(lowest_power + k - 1); }

  /// By the trapezoidal rule for 1 / sqrt(t) = integral of sqrt(r / pi) exp(-r t) over log r.
  /// Slower rates count as zero, and faster ones as in balance with the heating.
  static ByRate kernel(double width, double diffusivity) {
    ByRate weights{};
    if (diffusivity == 0) {
      weights[0] = width > 0 ? 1 / (std::sqrt(2 * M_PI) * width) : 0;
      return weights;
    }
    for (int power = 6 * lowest_power; power < -2 * lowest_power; ++power) {
      const double rate = std::exp(power);
      const double weight = std::sqrt(rate / diffusivity) / (2 * M_PI) *
                            std::exp(-rate * width * width / (2 * diffusivity));
      const int k = std::clamp(power - lowest_power + 1, 0, n_rates - 1);
      weights[k] += k == 0 ? weight : weight * rate_of(k) / rate;
    }
    return weights;
  }

  static Zone zone_with(double capacity, double thermal, double hydraulic, double factor,
                        double width) {
    // The pressure is a difference quotient between the two diffusivities.
    if (std::abs(hydraulic - thermal) < 1e-6 * thermal)
      hydraulic = (1 + 1e-6) * thermal;
    const double of_heat = thermal > 0 ? thermal / (thermal - hydraulic) : 0;
    const ByRate heat = kernel(width, thermal);
    const ByRate fluid = kernel(width, hydraulic);
    Zone zone{};
    for (int k = 0; k < n_rates; ++k) {
      zone.temperature[k] = heat[k] / capacity;
      zone.pressure[k] = factor * (of_heat * heat[k] + (1 - of_heat) * fluid[k]) / capacity;
    }
    return zone;
  }

  void prepare(double duration) const {
    prepared_duration = duration;
    for (int k = 0; k < n_rates; ++k) {
      losses[k] = -std::expm1(-rate_of(k) * duration);
      gains[k] = k == 0 ? duration : losses[k] / rate_of(k);
    }
  }

  std::vector<double> temperatures;
  std::vector<Zone> zones;
  std::vector<std::size_t> zone_of;
  /// All nodes take the same step in turn.
  mutable double prepared_duration = 0;
  mutable ByRate gains{}, losses{};
};

FAULTNET_PLUGIN(ThermalPressurization, "thermal pressurization",
                "Frictional heat raises the temperature and the pore pressure, which diffuse away "
                "across the fault.");

} // namespace faultnet::plugins
