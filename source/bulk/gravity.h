#pragma once

#include "bulk/bulk_matrices.h"

namespace faultnet {

class Gravity {
public:
  static void declare_parameters(Declarations &top_level);
  Gravity(const Settings &top_level, unsigned dimension);

  /// Whether it is anything but zero everywhere.
  bool acts() const { return strength.varies_in_space() || strength({}) != 0; }

  /// The weight at each of this rank's unknowns.
  Vector weight(const Bodies &bodies, const Matrix &mass) const;

  /// The weight of the column above each point, in Pa.
  Vector overburden(const SplitMesh &mesh, const Bodies &bodies,
                    const std::vector<Point> &points) const;

private:
  Field strength;
  Point direction{};
};

} // namespace faultnet
