#include "mortar/triangle_rule.h"

#include <deal.II/base/quadrature_lib.h>

#include <algorithm>
#include <cmath>

namespace faultnet {
namespace {

/// In points along each side. The fewest are exact for the products of bilinear functions.
constexpr unsigned fewest = 3;
constexpr unsigned most = 26;

FaceElement::Quadrature convert(const dealii::Quadrature<2> &quadrature) {
  FaceElement::Quadrature rule;
  for (unsigned q = 0; q < quadrature.size(); ++q)
    rule.push_back({{quadrature.point(q)[0], quadrature.point(q)[1]}, 2 * quadrature.weight(q)});
  return rule;
}

} // namespace

const FaceElement::Quadrature &triangle_rule(unsigned degree, double distortion) {
  static const auto rules = [] {
    std::vector<FaceElement::Quadrature> all = {
        convert(dealii::QWitherdenVincentSimplex<2>(fewest))};
    for (unsigned n = fewest + 1; n <= most; ++n)
      all.push_back(convert(dealii::QDuffy(n, 1)));
    return all;
  }();
  // Gauss's error falls with the power 2n of the distortion.
  const double for_bilinear =
      distortion > 1e-3 ? std::ceil(std::log(1e-12) / (2 * std::log(std::min(distortion, 0.9)))) + 1
                        : fewest;
  const double n = std::clamp<double>(for_bilinear + 2 * (degree - 1), fewest, most);
  return rules[static_cast<std::size_t>(n) - fewest];
}

} // namespace faultnet
