#include "postprocess/body_sampler.h"

#include "base/point_arithmetic.h"

#include <unordered_map>

namespace faultnet {
namespace {

/// `gradient[c]` is that of the displacement's component c.
std::array<double, 6> stress_of(const std::array<Point, 3> &gradient, const Properties &material) {
  const double pressure = material.lambda * (gradient[0][0] + gradient[1][1] + gradient[2][2]);
  const auto shear = [&](unsigned c, unsigned d) {
    return material.shear_modulus * (gradient[c][d] + gradient[d][c]);
  };
  return {pressure + shear(0, 0),
          pressure + shear(1, 1),
          pressure + shear(2, 2),
          shear(0, 1),
          shear(1, 2),
          shear(0, 2)};
}

} // namespace

Matrix BodySampler::interpolation(const Rows &weights) const {
  const int n = static_cast<int>(bodies.n_components);
  return {Layout(bodies.dofs.communicator(), weights.size() * n), bodies.dofs,
          [&](int i, Rows &row) {
            for (int k = weights.starts[i / n]; k < weights.starts[i / n + 1]; ++k)
              row.add(weights.columns[k] * n + i % n, weights.values[k]);
          }};
}

std::vector<Point> BodySampler::sample(const Matrix &interpolation, const Vector &nodal) const {
  const unsigned n = bodies.n_components;
  Vector values(interpolation.range().n_owned());
  interpolation.apply(nodal.data(), values.data());
  std::vector<Point> vectors(values.size() / n);
  for (std::size_t i = 0; i < values.size(); ++i)
    vectors[i / n][n == 1 ? 2 : i % n] = values[i];
  return vectors;
}

std::optional<std::size_t> BodySampler::add_probe(const Point &point) {
  const Communicator &ranks = bodies.dofs.communicator();
  for (const Body &body : bodies.list) {
    const std::optional<ShapeValues> shapes = body.space->at(point);
    const int finder = static_cast<int>(ranks.max(shapes ? ranks.rank() : -1));
    if (finder < 0)
      continue;
    probes.push_back(interpolation(
        finder == ranks.rank() && shapes
            ? Rows{{0, static_cast<int>(shapes->nodes.size())}, shapes->nodes, shapes->values}
            : Rows()));
    return probes.size() - 1;
  }
  return std::nullopt;
}

std::array<Point, 2> BodySampler::motion_at(std::size_t probe) {
  const Motion &motion = evolution.bulk();
  const auto value_of = [&](const Vector &nodal) {
    return bodies.dofs.communicator().gather(sample(probes.at(probe), nodal))[0];
  };
  return {value_of(motion.displacement), value_of(motion.velocity)};
}

std::vector<BodyFields> BodySampler::fields() {
  const Motion &motion = evolution.bulk();
  std::vector<BodyFields> all;
  for (const Body &body : bodies.list) {
    const PlotMesh mesh = body.space->plot_mesh();
    const Matrix to_points = interpolation(mesh.interpolation);
    all.push_back({mesh.points,
                   sample(to_points, motion.displacement),
                   sample(to_points, motion.velocity),
                   mesh.points_per_cell,
                   mesh.cells,
                   {}});

    std::unordered_map<int, int> places;
    Rows selection;
    for (const int node : mesh.interpolation.columns)
      if (places.emplace(node, selection.size()).second) {
        selection.add(node, 1);
        selection.end_row();
      }
    const std::vector<Point> nodal = sample(interpolation(selection), motion.displacement);
    const auto add_stresses = [&](const ShapeValues &cell) {
      for (std::size_t q = 0; q < cell.points.size(); ++q) {
        std::array<Point, 3> gradient{};
        for (std::size_t i = 0; i < cell.nodes.size(); ++i) {
          const Point &value = nodal[places.at(cell.nodes[i])];
          for (unsigned c = 0; c < 3; ++c)
            gradient[c] = gradient[c] + value[c] * cell.gradients[q * cell.nodes.size() + i];
        }
        all.back().stress.push_back(stress_of(gradient, body.material.at(cell.points[q])));
      }
    };
    bodies.dofs.communicator().agree_on_errors(
        [&] { body.space->for_each_plot_cell(add_stresses); });
  }
  return all;
}

} // namespace faultnet
