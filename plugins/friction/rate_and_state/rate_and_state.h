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
  /// By node.
  std::vector<double> inverse_slips;

  /// Calls work(node_of), where node_of(i) is the batch's node i. The work is compiled a second
  /// time for nodes that follow each other, as most do, whose parameters can be loaded side by
  /// side.
  template <typename Work>
  static void with_nodes(const FrictionBatch &batch, const Work &work) {
    const unsigned *nodes = batch.node;
    const std::size_t first = batch.size > 0 ? nodes[0] : 0;
    unsigned gaps = 0;
    for (std::size_t i = 1; i < batch.size; ++i)
      gaps |= nodes[i] - nodes[i - 1] - 1;
    if (gaps == 0)
      work([first](std::size_t i) { return first + i; });
    else
      work([nodes](std::size_t i) { return std::size_t{nodes[i]}; });
  }

private:
  void evaluate(const FrictionBatch &batch, double *coefficients, double *by_log_slip_rate,
                double *by_state) const;
  void regularize(const FrictionBatch &batch, double *coefficients, double *shares) const;

  bool uses_asinh;
  /// By node. An offset is the coefficient at V = 1 m/s and theta = 1 s.
  std::vector<double> a, inverse_a, b, offsets;
};

} // namespace faultnet::plugins
