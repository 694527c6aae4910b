#pragma once

#include "base/failure.h"
#include "postprocess/body_sampler.h"
#include "time/evolution.h"

namespace faultnet {

/// The chosen postprocessors, and the view of the model that they get. Collective throughout.
class Postprocessors {
public:
  static void declare_parameters(Declarations &top_level);
  Postprocessors(const Settings &top_level, const Model &model, Evolution &evolution,
                 Output &output);

  void process(std::size_t step, bool is_last);
  void keep(const Archive &archive);
  void finish();

  /// As the `events` postprocessor counts them, if it is there.
  std::optional<std::size_t> n_events();

private:
  /// Calls a plugin. If it throws on any rank, all ranks throw that error.
  void call(const std::function<void()> &work) const;

  const Model &model;
  Evolution &evolution;
  RollCall roll_call;
  BodySampler sampler;
  PostprocessorContext context;
  Snapshot snapshot;
  std::vector<std::pair<std::string, std::unique_ptr<Postprocessor>>> plugins;
};

} // namespace faultnet
