#pragma once

#include "base/box_tree.h"

#include <faultnet/mesh/geometry.h>

/// The geometry of single cells and faces, given by their corners.
namespace faultnet {

using Corners = std::vector<Point>;

Corners corners_of(const std::vector<Point> &points, const VertexList &vertices);
Point centre(const Corners &corners);
Box bounding_box(const Corners &corners);
double diameter(const Corners &corners);

/// The faces of a cell, each with its vertices in deal.II's order.
std::vector<VertexList> faces_of(const VertexList &cell, unsigned dimension);

/// The smallest Jacobian determinant at a cell's corners, which is positive unless it is inverted.
double smallest_jacobian(const Corners &cell, unsigned dimension);

/// Whether a cell is inverted or has next to no volume.
bool is_inverted(const Corners &cell, unsigned dimension);

/// The message about such a cell of a body.
std::string describe_inverted(const std::string &body, const Corners &cell, unsigned dimension);

/// The normal of a face that points away from `inside`, times the face's length or area.
Point area_vector(const Corners &face, const Point &inside);

/// Simplices that together cover a cell or a face with `dimension` dimensions of its own.
std::vector<Corners> simplices_of(const Corners &corners, unsigned dimension);

/// The point of a segment or triangle that is closest to `point`.
Point closest_point(const Corners &simplex, const Point &point);

/// The length of a segment or the area of a triangle.
double measure(const Corners &simplex);

/// A face as a key: its vertices, sorted.
VertexList sorted(VertexList face);
Corners sorted(Corners face);

} // namespace faultnet
