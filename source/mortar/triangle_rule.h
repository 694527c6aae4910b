#pragma once

#include "bulk/face_element.h"

namespace faultnet {

/// A rule on the unit triangle, with weights that add up to one. It integrates the products of
/// shape functions of this degree to round-off, over a triangle inside their faces.
///
/// A quadrilateral's shape functions are polynomials only if it is a parallelogram. `distortion`,
/// from 0 to 1, is the spread of its Jacobian over the triangle, divided by twice its middle value.
const FaceElement::Quadrature &triangle_rule(unsigned degree, double distortion);

} // namespace faultnet
