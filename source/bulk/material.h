#pragma once

#include <faultnet/input/settings.h>

namespace faultnet {

/// An isotropic Kelvin-Voigt material at one point.
struct Properties {
  double lambda;
  double shear_modulus;
  double density;
  double viscous_time;

  double p_wave_speed() const;
  double s_wave_speed() const;
};

/// The material of one body, from any two elastic constants.
class Material {
public:
  static void declare_parameters(Declarations &declarations);

  /// Antiplane shear needs only the shear modulus.
  Material(const Settings &body, const Settings &all_bodies, bool is_antiplane);

  Properties at(const Point &point) const;

private:
  struct Constant {
    unsigned kind;
    Field field;
  };

  std::vector<Constant> constants;
  Field density;
  Field viscous_time;
  std::string place;
};

} // namespace faultnet
