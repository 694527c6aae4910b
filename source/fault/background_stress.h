#pragma once

#include "fault/frames.h"

namespace faultnet {

/// A stress tensor that the bodies bear without deforming, as it loads one fault.
class BackgroundStress {
public:
  static void declare_parameters(Declarations &faults);

  /// From the fault's settings.
  BackgroundStress(const Settings &settings, const FaultNetwork &network, const FaultFrames &frames,
                   std::size_t fault);

  bool varies_in_time() const;

  /// Adds its traction to the fault's rows.
  void add_tractions(double time, Vector &rows) const;

private:
  const FaultNetwork &network;
  Span nodes;
  /// Empty if the fault has none.
  std::vector<Field> components;
  /// For each component in turn, the traction on each row per unit of it.
  Vector factors;
};

} // namespace faultnet
