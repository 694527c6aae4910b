#pragma once

#include "time/evolution.h"

#include <faultnet/postprocess/postprocessor.h>

namespace faultnet {

class BodySampler : public BodyView {
public:
  BodySampler(const Bodies &bodies, Evolution &evolution) : bodies(bodies), evolution(evolution) {}

  std::optional<std::size_t> add_probe(const Point &point) override;
  std::array<Point, 2> motion_at(std::size_t probe) override;
  std::vector<BodyFields> fields() override;

private:
  /// Takes a nodal vector to the points that `weights` has rows for.
  Matrix interpolation(const Rows &weights) const;
  std::vector<Point> sample(const Matrix &interpolation, const Vector &nodal) const;

  const Bodies &bodies;
  Evolution &evolution;
  std::vector<Matrix> probes;
};

} // namespace faultnet
