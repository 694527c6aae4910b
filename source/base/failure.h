#pragma once

#include "base/communicator.h"

#include <exception>
#include <optional>

namespace faultnet {

/// Any exception, as the user is told of it.
struct Failure {
  static Failure of(const std::exception_ptr &error);

  /// The failure of rank `from`. Collective.
  static Failure broadcast(const Communicator &ranks, const std::exception_ptr &error, int from);

  int exit_status() const { return is_in_input ? 2 : 1; }
  void print() const;

  /// Throws an InputError or a RunError.
  [[noreturn]] void raise() const;

  std::string message;
  bool is_in_input = false;
};

/// Where the ranks meet after work that communicates. A rank that threw may have left the others
/// waiting for it inside that work, so they meet on a communicator of their own, and it does not
/// wait for ever.
class RollCall {
public:
  /// Collective.
  explicit RollCall(const Communicator &all);
  RollCall(const RollCall &) = delete;
  RollCall &operator=(const RollCall &) = delete;
  ~RollCall();

  /// Returns, on all ranks, the failure of the first that has an error. If the others do not come
  /// within a few seconds, a rank with an error prints it and aborts the job.
  std::optional<Failure> answer(const std::exception_ptr &error) const;

private:
  Communicator ranks;
};

} // namespace faultnet
