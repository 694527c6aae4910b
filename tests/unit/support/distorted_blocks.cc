#include "plugin/catalogue.h"

#include <faultnet/mesh/geometry.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace faultnet::tests {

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
  }

  CoarseMesh coarse_mesh() const override { return mesh; }

private:
  CoarseMesh mesh;
};

FAULTNET_PLUGIN(DistortedBlocks, "distorted blocks", "For tests.");

} // namespace faultnet::tests
