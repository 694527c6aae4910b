#include <faultnet/mesh/geometry.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace faultnet::plugins {

class LayeredBlocks : public Geometry {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.number("Length", "The extent along x, in m.", Range::positive());
    declarations.number("Width", "The extent along y in three dimensions, in m.",
                        Range::positive());
    declarations.numbers("Thicknesses", "One per body, from the bottom up, in m.",
                         Range::positive());
    declarations.numbers("Lengths", "One per body, if they differ. Replaces `Length`.",
                         Range::positive());
    declarations.integer(
        "Coarse cells",
        "Along x in each body, before any grading. If not set, the cells are nearly square.",
        Range::closed(1, 1e6));
    declarations.numbers("Offsets", "How far each body's centre is shifted along x, in m.");
  }

  LayeredBlocks(const Settings &settings, const GeometryContext &context)
      : dimension(context.dimension), thicknesses(settings.numbers("Thicknesses")),
        width(dimension == 3 ? settings.number("Width") : 0),
        n_along(settings.is_set("Coarse cells") ? settings.integer("Coarse cells") : 0) {
    const std::size_t n = thicknesses.size();
    if (n < 2)
      settings.fail("Thicknesses", "A fault needs two bodies. List at least two thicknesses.");
    const auto per_body = [&](const char *key) {
      std::vector<double> values = settings.numbers(key);
      if (values.size() != n)
        settings.fail(key, "Give " + std::to_string(n) + " values, one for each thickness.");
      return values;
    };
    lengths = settings.is_set("Lengths") ? per_body("Lengths")
                                         : std::vector<double>(n, settings.number("Length"));
    offsets = settings.is_set("Offsets") ? per_body("Offsets") : std::vector<double>(n);

    double n_cells = 0;
    for (std::size_t body = 0; body < n; ++body) {
      const std::array<double, 3> counts = cell_counts(body);
      n_cells += counts[0] * counts[1] * counts[2];
    }
    if (n_cells > 1e6)
      settings.fail("Thicknesses", "Layers this slender need more than the limit of a million "
                                   "coarse cells. Check the lengths and their units.");
  }

  CoarseMesh coarse_mesh() const override {
    CoarseMesh mesh;
    double base = -std::accumulate(thicknesses.begin(), thicknesses.end(), 0.) / 2;
    for (unsigned body = 0; body < thicknesses.size(); ++body) {
      mesh.bodies.push_back(block(body, base));
      base += thicknesses[body];
      if (body > 0)
        mesh.faults.push_back({std::to_string(body), take_side(mesh, body - 1, "top"),
                               take_side(mesh, body, "bottom")});
    }
    return mesh;
  }

private:
  std::array<double, 3> extents(std::size_t body) const {
    return {lengths[body], dimension == 3 ? width : thicknesses[body],
            dimension == 3 ? thicknesses[body] : 0};
  }

  /// Nearly square cells, of which by default one spans the smallest extent.
  std::array<double, 3> cell_counts(std::size_t body) const {
    const std::array<double, 3> size = extents(body);
    const double edge =
        n_along > 0 ? size[0] / n_along : *std::min_element(size.begin(), size.begin() + dimension);
    std::array<double, 3> counts = {1, 1, 1};
    for (unsigned d = 0; d < dimension; ++d)
      counts[d] = std::max(std::floor(size[d] / edge + 1e-9), 1.);
    return counts;
  }

  BodyMesh block(unsigned body, double base) const {
    const std::array<double, 3> size = extents(body);
    const std::array<double, 3> counts = cell_counts(body);
    const std::array<unsigned, 3> n = {static_cast<unsigned>(counts[0]),
                                       static_cast<unsigned>(counts[1]),
                                       static_cast<unsigned>(counts[2])};
    Point corner = {offsets[body] - size[0] / 2, -width / 2, 0};
    corner[dimension - 1] = base;

    BodyMesh mesh;
    mesh.name = std::to_string(body + 1);
    for (unsigned k = 0; k <= (dimension == 3 ? n[2] : 0); ++k)
      for (unsigned j = 0; j <= n[1]; ++j)
        for (unsigned i = 0; i <= n[0]; ++i)
          mesh.vertices.push_back({corner[0] + size[0] * (i / counts[0]),
                                   corner[1] + size[1] * (j / counts[1]),
                                   corner[2] + size[2] * (k / counts[2])});

    for (unsigned index = 0; index < n[0] * n[1] * n[2]; ++index) {
      const std::array<unsigned, 3> at = {index % n[0], index / n[0] % n[1], index / (n[0] * n[1])};
      VertexList cell;
      for (unsigned v = 0; v < 1U << dimension; ++v)
        cell.push_back(at[0] + (v & 1U) +
                       (n[0] + 1) * (at[1] + (v >> 1U & 1U) + (n[1] + 1) * (at[2] + (v >> 2U))));
      mesh.cells.push_back(cell);
      for (unsigned d = 0; d < dimension; ++d)
        for (unsigned end = 0; end < 2; ++end)
          if (at[d] == end * (n[d] - 1)) {
            const std::string side = boundary_name(d, end);
            mesh.boundaries[side].push_back(face(cell, d, end));
            if (d + 1 < dimension)
              mesh.boundaries[side + " " + mesh.name].push_back(face(cell, d, end));
          }
    }
    return mesh;
  }

  std::string boundary_name(unsigned direction, unsigned end) const {
    if (direction == dimension - 1)
      return end == 0 ? "bottom" : "top";
    if (direction == 0)
      return end == 0 ? "left" : "right";
    return end == 0 ? "front" : "back";
  }

  static VertexList face(const VertexList &cell, unsigned direction, unsigned end) {
    VertexList vertices;
    for (unsigned v = 0; v < cell.size(); ++v)
      if ((v >> direction & 1U) == end)
        vertices.push_back(cell[v]);
    return vertices;
  }

  static FaultMesh::Side take_side(CoarseMesh &mesh, unsigned body, const std::string &boundary) {
    return {body, std::move(mesh.bodies[body].boundaries.extract(boundary).mapped())};
  }

  unsigned dimension;
  std::vector<double> thicknesses;
  double width;
  int n_along;
  std::vector<double> lengths, offsets;
};

FAULTNET_PLUGIN(LayeredBlocks, "layered blocks",
                "A stack of blocks centred on the origin. Bodies and faults are numbered from 1 at "
                "the bottom. The boundaries are bottom, top, left and right, and in three "
                "dimensions front and back. `left 2` is the part of `left` on body 2, and so on.");

} // namespace faultnet::plugins
