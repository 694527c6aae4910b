#include <faultnet/mesh/geometry.h>

#include <cmath>

namespace faultnet::plugins {

class DippingFault : public Geometry {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.number("Dip", "In degrees, downward toward positive x.", Range::closed(5, 90));
    declarations.number("Extent",
                        "How far the bodies reach down dip and to either side, in m. Cells are "
                        "this size halved again and again.",
                        Range::positive());
    declarations.choice(
        "Sense of slip",
        "The sense that counts as positive. It sets the direction of prestress, prescribed "
        "slip rates and velocities `Along fault`.",
        {"thrust", "normal"}, "thrust");
  }

  DippingFault(const Settings &settings, const GeometryContext &context)
      : dip(settings.number("Dip") * M_PI / 180), extent(settings.number("Extent")),
        is_thrust(settings.choice("Sense of slip") == "thrust") {
    if (context.dimension != 2)
      settings.fail("", "This geometry is two-dimensional. Set Dimension = 2, or use 'gmsh'.");
  }

  CoarseMesh coarse_mesh() const override {
    // Seen from +z a thrust is left-lateral.
    return {{wall("footwall", -extent, "left", {0, 2}), wall("hanging wall", 0, "right", {1, 3})},
            {{"1", {0, {{1, 3}}}, {1, {{0, 2}}}, is_thrust}}};
  }

private:
  BodyMesh wall(const std::string &name, double start, const std::string &far_side,
                const VertexList &far_face) const {
    const double x = start + (dip == M_PI / 2 ? 0 : extent * std::cos(dip));
    const double y = -extent * std::sin(dip);
    return {name,
            {{x, y, 0}, {x + extent, y, 0}, {start, 0, 0}, {start + extent, 0, 0}},
            {{0, 1, 2, 3}},
            {{"bottom", {{0, 1}}}, {"top", {{2, 3}}}, {far_side, {far_face}}}};
  }

  double dip;
  double extent;
  bool is_thrust;
};

FAULTNET_PLUGIN(DippingFault, "dipping fault",
                "A half-space below y = 0, cut by fault 1 from the origin. The bodies are footwall "
                "and hanging wall; the boundaries are top, bottom, left and right.");

} // namespace faultnet::plugins
