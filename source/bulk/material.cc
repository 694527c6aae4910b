#include "bulk/material.h"

#include "base/format.h"
#include "input/no_effect.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

enum Kind : unsigned { young, bulk, shear, lame, poisson, p_wave, s_wave, n_kinds };
const std::array<const char *, n_kinds> keys = {
    "Young's modulus", "Bulk modulus", "Shear modulus", "First Lame parameter",
    "Poisson ratio",   "P wave speed", "S wave speed"};

/// a lambda + b mu = c. Every constant but Young's modulus is such a relation.
struct Relation {
  double a, b, c;
};

Relation relation(unsigned kind, double value, double density) {
  switch (kind) {
  case bulk:
    return {1, 2. / 3, value};
  case shear:
    return {0, 1, value};
  case lame:
    return {1, 0, value};
  case poisson:
    return {1 - 2 * value, -2 * value, 0};
  case p_wave:
    return {1, 2, density * value * value};
  default:
    return {0, 1, density * value * value};
  }
}

/// The shear modulus that satisfies E (lambda + mu) = mu (3 lambda + 2 mu) and the relation.
double shear_modulus_from_young(double modulus, const Relation &r) {
  if (r.a == 0)
    return r.c / r.b;
  const double square = 2 * r.a - 3 * r.b;
  const double linear = 3 * r.c - modulus * (r.a - r.b);
  if (r.c == 0)
    return -linear / square;
  // Of two admissible roots, this is the one with a positive Poisson ratio.
  return 2 * modulus * r.c / (linear + std::sqrt(linear * linear + 4 * square * modulus * r.c));
}

std::vector<unsigned> given_in(const Settings &settings) {
  std::vector<unsigned> kinds;
  for (unsigned kind = 0; kind < n_kinds; ++kind)
    if (settings.is_set(keys[kind]))
      kinds.push_back(kind);
  return kinds;
}

/// A body that gives one constant of its own keeps the general one that goes with it.
std::vector<unsigned> choose_constants(const Settings &body, const Settings &all_bodies) {
  std::vector<unsigned> of_body = given_in(body);
  if (of_body.size() >= 2)
    return of_body;
  std::vector<unsigned> both = given_in(body.with_defaults(all_bodies));
  if (of_body.size() == 1 && of_body[0] != poisson && both.size() == 3 &&
      all_bodies.is_set(keys[poisson]))
    return {std::min<unsigned>(of_body[0], poisson), std::max<unsigned>(of_body[0], poisson)};
  return both;
}

} // namespace

double Properties::p_wave_speed() const {
  return std::sqrt((lambda + 2 * shear_modulus) / density);
}

double Properties::s_wave_speed() const {
  return std::sqrt(shear_modulus / density);
}

void Material::declare_parameters(Declarations &declarations) {
  for (const Kind kind : {young, bulk, shear})
    declarations.field(keys[kind], "In Pa.", Range::positive());
  declarations.field(keys[lame], "In Pa.");
  declarations.field(keys[poisson], "Dimensionless.", Range::open(-1, 0.5));
  for (const Kind kind : {p_wave, s_wave})
    declarations.field(keys[kind], "In m/s.", Range::positive());
  declarations.field("Density", "In kg/m^3.", Range::positive());
  declarations.field("Viscous time",
                     "The viscosity tensor is this time, in s, times the elasticity tensor.",
                     Range::non_negative(), "0");
}

Material::Material(const Settings &body, const Settings &all_bodies, bool is_antiplane)
    : density(body.with_defaults(all_bodies).field("Density")),
      viscous_time(body.with_defaults(all_bodies).field("Viscous time")) {
  const Settings settings = body.with_defaults(all_bodies);
  const std::vector<unsigned> kinds = choose_constants(body, all_bodies);
  std::vector<std::string> places;
  for (const unsigned kind : kinds) {
    constants.push_back({kind, settings.field(keys[kind])});
    places.push_back("\n    " + settings.locate(keys[kind]));
  }
  const auto n_shear = std::count(kinds.begin(), kinds.end(), shear) +
                       std::count(kinds.begin(), kinds.end(), s_wave);
  const std::string key = keys[kinds.empty() ? shear : kinds.back()];
  if ((kinds.size() != 2 || n_shear == 2) && !(is_antiplane && kinds.size() == 1 && n_shear == 1))
    settings.fail(key, "A material needs exactly two independent elastic constants out of: " +
                           join({keys.begin(), keys.end()}) + ". This one has" +
                           (places.empty() ? " none." : ":" + join(places, "")));
  place = settings.locate(key);

  for (const unsigned kind : given_in(settings))
    if (std::count(kinds.begin(), kinds.end(), kind) == 0)
      report_no_effect(settings, keys[kind],
                       "This has no effect, since each body has elastic constants of its own. "
                       "Change those, or remove this one.");
    else if (is_antiplane && n_shear == 1 && kind != shear && kind != s_wave)
      report_no_effect(settings, keys[kind],
                       "This has no effect in antiplane shear, which needs only the shear modulus "
                       "or the S wave speed. Remove it.");
}

Properties Material::at(const Point &point) const {
  Properties result{0, 0, density(point), viscous_time(point)};
  double &lambda = result.lambda;
  double &mu = result.shear_modulus;
  const double first = constants[0].field(point);
  const Relation r = relation(constants.back().kind, constants.back().field(point), result.density);
  if (constants.size() == 1) {
    mu = r.c;
  } else if (constants[0].kind == young) {
    mu = r.a != 0 && r.b == 0 && r.c == 0 ? first / 2 : shear_modulus_from_young(first, r);
    lambda = mu * (first - 2 * mu) / (3 * mu - first);
  } else {
    const Relation s = relation(constants[0].kind, first, result.density);
    const double determinant = s.a * r.b - s.b * r.a;
    lambda = (s.c * r.b - s.b * r.c) / determinant;
    mu = (s.a * r.c - s.c * r.a) / determinant;
  }
  if (!(mu > 0 && 3 * lambda + 2 * mu > 0 && std::isfinite(lambda + mu)))
    throw InputError(place + "\n  With the " + keys[constants[0].kind] + " of " + format(first) +
                     " this gives no stable material at " + format(point, point[2] == 0 ? 2 : 3) +
                     ". The shear and bulk moduli must come out positive and finite.");
  return result;
}

} // namespace faultnet
