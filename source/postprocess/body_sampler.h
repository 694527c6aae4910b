#pragma once

#include "algebra/matrix.h"
#include "bulk/bodies.h"

#include <faultnet/postprocess/postprocessor.h>

namespace faultnet {

/// Evaluates the bodies' finite element solution for the postprocessors.
class BodySampler : public BodyView {
public:
  /// The displacement and the velocity at some of this rank's unknowns, or at all for null. Finding
  /// them may take a solve.
  using Source = std::function<std::array<const Vector *, 2>(const std::vector<int> *)>;

  BodySampler(const Bodies &bodies, Source motion) : bodies(bodies), motion(std::move(motion)) {}

  /// Is told of each point that a probe is added at.
  std::function<void(const Point &)> on_probe = [](const Point & /*point*/) {};

  std::optional<std::size_t> add_probe(const Point &point) override;
  std::array<Point, 2> motion_at(std::size_t probe) override;
  std::vector<BodyFields> fields() override;
  std::vector<std::string> lagrange_vtu() override;

private:
  /// Calls work(discretization, displacement, velocity) with deal.II's vectors.
  template <typename Work>
  void for_each_solution(const Work &work);

  const Bodies &bodies;
  Source motion;
  struct Probe {
    Matrix weights;
    /// The unknowns of this rank that it depends on.
    std::vector<int> dofs;
  };
  std::vector<Probe> probes;
  /// By discretization: from the unknowns to deal.II's degrees of freedom.
  std::vector<Matrix> to_dofs;
};

} // namespace faultnet
