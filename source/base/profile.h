#pragma once

#include <string>

namespace faultnet {

enum class Activity {
  other,
  contact_map,
  set_ups,
  linear_solves,
  friction,
  products,
  output,
  count
};

/// Books the time of its scope to an activity, less that of the scopes inside it. Main thread only.
class Timed {
public:
  explicit Timed(Activity activity);
  Timed(const Timed &) = delete;
  Timed &operator=(const Timed &) = delete;
  ~Timed();

  static void reset();

  /// The activities' shares of the time since reset().
  static std::string describe();

private:
  Activity outer;
};

} // namespace faultnet
