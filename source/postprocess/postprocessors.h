#pragma once

#include "base/failure.h"
#include "control/evolution.h"
#include "postprocess/body_sampler.h"

namespace faultnet {

/// The chosen postprocessors, and the view of the model that they get. Collective throughout.
class Postprocessors {
public:
  static void declare_parameters(Declarations &top_level);
  Postprocessors(const Settings &top_level, const Bodies &bodies,
                 const BoundaryConditions &boundary, const Faults &faults, const Scales &scales,
                 Evolution &evolution, bool has_waves, Output &output);

  void process(std::size_t step, bool is_last);
  void serialize(const Archive &archive);
  void finish();

  /// As the `events` postprocessor counts them, if it is there.
  std::optional<std::size_t> n_events();

private:
  /// Calls a plugin. If it throws on any rank, all ranks throw that error.
  void call(const std::function<void()> &work) const;

  const BoundaryConditions &boundary;
  const Faults &faults;
  const Scales &scales;
  Evolution &evolution;
  RollCall roll_call;
  BodySampler sampler;
  PostprocessorContext context;
  Snapshot snapshot;
  std::vector<std::pair<std::string, std::unique_ptr<Postprocessor>>> plugins;
  bool gathers_on_all_ranks = false;
  bool has_started = false;
  /// The loading rate at the snapshot's time, once it has been worked out.
  std::optional<double> present_loading_rate;
};

} // namespace faultnet
