#pragma once

#include <faultnet/input/field.h>

#include <atomic>
#include <limits>
#include <map>
#include <set>
#include <string>

namespace faultnet {

/// The lowest and the highest of some values. Several threads may extend it at once.
class Reach {
public:
  void include(double value) {
    for (double known = lowest(); value < known && !low.compare_exchange_weak(known, value);) {
    }
    for (double known = highest(); value > known && !high.compare_exchange_weak(known, value);) {
    }
  }

  double lowest() const { return low.load(std::memory_order_relaxed); }
  double highest() const { return high.load(std::memory_order_relaxed); }
  bool is_empty() const { return lowest() > highest(); }

private:
  std::atomic<double> low = std::numeric_limits<double>::infinity();
  std::atomic<double> high = -std::numeric_limits<double>::infinity();
};

struct TableUsage {
  std::string file;
  double first_argument = 0;
  double last_argument = 0;
  Reach asked;
};

/// What a run has done with the value of one key. A reader is the subsection on whose behalf the
/// value is read: `Fault 1` and `Fault 2` may both read a key of `Faults`.
struct KeyUsage {
  std::set<std::string> readers;
  /// By reader, why the value does not act there.
  std::map<std::string, std::string> objections;
  /// Whether a reader has had a value of its own in place of this one.
  bool is_overridden = false;

  /// Whether the value is a Field, other than a plain zero.
  bool needs_evaluation = false;
  bool uses_z = false;
  bool uses_time = false;
  /// Whether a reader has asked if the Field varies in time, and so can be trusted to follow it.
  std::atomic<bool> is_known_to_vary = false;
  /// At which the Field has been evaluated.
  Reach times;
  /// The Fields that have been made of it, if they use t.
  std::vector<std::weak_ptr<const Field::Definition>> fields_of_time;
  /// By the text of the call.
  std::map<std::string, TableUsage> tables;
};

} // namespace faultnet
