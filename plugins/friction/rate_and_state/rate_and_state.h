#pragma once

#include <faultnet/friction/friction_law.h>

namespace faultnet::plugins {

/// The friction coefficient that the ageing law and the slip law share.
class RateAndState : public FrictionLaw {
public:
  static void declare_parameters(Declarations &declarations);
  RateAndState(const Settings &settings, const FaultNodes &fault);

  double coefficient(const FrictionPoint &point) const final;
  void linearize(const FrictionBatch &batch, double *coefficients, double *by_log_slip_rate,
                 double *by_state) const final;

protected:
  double inverse_slip(unsigned node) const { return parameters[node].inverse_slip; }

private:
  struct Parameters {
    double a;
    double inverse_a;
    double b;
    double inverse_slip;
    /// The coefficient at V = 1 m/s and theta = 1 s.
    double offset;
  };

  void regularize(const FrictionBatch &batch, double *coefficients, double *shares) const;

  bool uses_asinh;
  std::vector<Parameters> parameters;
};

} // namespace faultnet::plugins
