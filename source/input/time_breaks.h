#pragma once

#include <faultnet/input/settings.h>

namespace faultnet {

/// The times at which an expression of the input passes from one piece to another: the steps and
/// holds of a table, or the conditions of an `if`. They are found as the run reaches them, and are
/// the same on all ranks.
class TimeBreaks {
public:
  /// The old piece holds up to `before`, and the new one from `after`, a few last digits later.
  struct Break {
    double before, after;
    /// If not, the values only bend.
    bool is_jump;
  };

  /// Takes the Fields that have been read so far.
  TimeBreaks(const Settings &top_level, double end_time, bool includes_bends = true);

  /// Where a step from this time must end at the latest: before the next break, or at the end time.
  double next_stop(double time) const;

  /// If the values jump right after this time, the time from which the new ones hold.
  std::optional<double> jump_after(double time) const;

private:
  using Branches = std::vector<double>;

  Branches branches_at(double time) const;
  /// The next change in the branches that are not muted.
  Break find_change(double start, const std::vector<double> &muted_until) const;
  Break find_after(double start) const;
  bool jumps(double before, double after) const;

  std::vector<std::shared_ptr<const Field::Definition>> fields;
  double end_time;
  bool includes_bends;
  /// The end time is the last, once it has been reached.
  mutable std::vector<Break> found;
};

} // namespace faultnet
