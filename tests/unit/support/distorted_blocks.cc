#include "mesh/shapes.h"
#include "plugin/catalogue.h"

#include <faultnet/mesh/geometry.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

namespace faultnet::tests {

namespace {

/// Along the diagonal from the first vertex to the last, as the cells are cut.
void cut_into_triangles(std::vector<VertexList> &faces) {
  for (const VertexList &face : std::exchange(faces, {})) {
    const VertexList v = sorted(face);
    faces.insert(faces.end(), {{v[0], v[1], v[3]}, {v[0], v[2], v[3]}});
  }
}

void cut_into_tetrahedra(CoarseMesh &mesh, unsigned b) {
  BodyMesh &body = mesh.bodies[b];
  for (const VertexList &cell : std::exchange(body.cells, {})) {
    std::array<unsigned, 3> steps = {1, 2, 4};
    do {
      VertexList &part = body.cells.emplace_back(
          VertexList{cell[0], cell[steps[0]], cell[steps[0] + steps[1]], cell[7]});
      if (smallest_jacobian(corners_of(body.vertices, part), 3) < 0)
        std::swap(part[0], part[1]);
    } while (std::next_permutation(steps.begin(), steps.end()));
  }
  for (auto &[name, faces] : body.boundaries)
    cut_into_triangles(faces);
  for (FaultMesh &fault : mesh.faults)
    for (FaultMesh::Side *side : {&fault.lower, &fault.upper})
      if (side->body == b)
        cut_into_triangles(side->faces);
}

} // namespace

/// Layered blocks whose inner vertices are shifted at random, and turned as a whole about z.
class DistortedBlocks : public Geometry {
public:
  static void declare_parameters(Declarations &declarations) {
    for (const PluginRecord &record : plugins_of_kind(kind))
      if (Declarations inner = declarations.subsection("Layered blocks");
          record.name == "layered blocks")
        record.declare_parameters(inner);
    declarations.number("Jitter", "In m.", Range::non_negative(), "0");
    declarations.number("Angle", "In radians.", Range::any(), "0");
    declarations.integer("Seed", "Of the jitter.", Range::any(), "1");
    declarations.numbers("Tetrahedra", "The bodies, counted from 0, that are cut into them.");
  }

  DistortedBlocks(const Settings &settings, const GeometryContext &context)
      : mesh(Registry<Geometry>::create(settings, "", "layered blocks", context)->coarse_mesh()) {
    std::mt19937 random(settings.integer("Seed"));
    std::uniform_real_distribution<double> shift(-1, 1);
    const double jitter = settings.number("Jitter");
    const double angle = settings.number("Angle");
    for (BodyMesh &body : mesh.bodies) {
      const Point lowest = body.vertices.front();
      const Point highest = body.vertices.back();
      for (Point &p : body.vertices) {
        for (unsigned d = 0; d + 1 < context.dimension; ++d)
          p[d] += p[d] > lowest[d] && p[d] < highest[d] ? jitter * shift(random) : 0;
        p = {std::cos(angle) * p[0] - std::sin(angle) * p[1],
             std::sin(angle) * p[0] + std::cos(angle) * p[1], p[2]};
      }
    }
    if (settings.is_set("Tetrahedra"))
      for (const double body : settings.numbers("Tetrahedra"))
        cut_into_tetrahedra(mesh, static_cast<unsigned>(body));
  }

  CoarseMesh coarse_mesh() const override { return mesh; }

private:
  CoarseMesh mesh;
};

FAULTNET_PLUGIN(DistortedBlocks, "distorted blocks", "For tests.");

} // namespace faultnet::tests
