#pragma once

#include "control/evolution.h"
#include "stepping/normal_stress.h"

namespace faultnet {

/// Follows the accepted steps for what casts doubt on a result, and sums it up at the end.
/// Collective throughout.
class Verdict {
public:
  Verdict(const Faults &faults, const Scales &scales, const NormalStress &normal_stress,
          const State &initial, bool has_error_control, bool has_inertia);

  /// Returns a warning for each kind of trouble that is new.
  std::vector<std::string> observe(const State &state, unsigned n_rejected);

  enum class Ending { finished, stopped, failed };

  /// A headline that starts with "Verdict:", and an indented line for each check. The report finds
  /// them in the log by that form.
  std::vector<std::string> sum_up(const Evolution &evolution, Ending ending) const;

  /// `state` is that of the checkpoint.
  void serialize(Archives archives, const State &state);

private:
  using Check = Finding;

  /// By fault.
  Vector contact_areas(const State &state) const;
  std::string describe_sliding_off(std::size_t fault) const;
  /// Adds a warning for each fault that has newly slipped too far for its small sliding.
  void watch_small_sliding(const State &state, std::vector<std::string> &warnings);
  std::string describe_far_slip(std::size_t fault) const;
  Check check_energy(const State &last) const;
  Check check_resolution(const State &last) const;
  static Check check_operator(double error, double stress_scale);
  Check check_steps() const;
  Check check_tension() const;
  /// These find nothing in a sound run.
  std::optional<Check> check_tips(const State &last, std::size_t fault) const;
  std::optional<Check> check_locking(std::size_t fault) const;
  std::optional<Check> check_overhang(const State &last, std::size_t fault) const;

  const Faults &faults;
  const FaultNetwork &network;
  const Scales &scales;
  const NormalStress &normal_stress;
  bool has_error_control, has_inertia;
  /// Only its friction is kept.
  State first;
  Vector first_areas;

  /// When the checks began.
  double first_time = 0;
  std::size_t n_accepted_steps = 0;
  std::size_t n_rejected_steps = 0;
  /// Where and when a closed fault was first in tension. The node has its global number, and is -1
  /// if none has been.
  int tension_node = -1;
  double tension_time = 0;
  /// By fault: the least share of its first contact that it has had.
  Vector least_contact;
  /// By fault: the most slip that it has had, in cells, if a tip or junction makes it slide small.
  Vector most_slip;
  Vector peak_slip_rates;
};

} // namespace faultnet
