#include "base/failure.h"

#include <faultnet/base/error.h>

#include <chrono>
#include <filesystem>
#include <iostream>
#include <thread>

namespace faultnet {
namespace {

constexpr std::chrono::seconds patience(5);

/// A longer wait is spent asleep, since idle ranks wait for a whole run.
constexpr std::chrono::milliseconds busy_wait(200);
constexpr std::chrono::milliseconds nap(5);

MPI_Comm duplicate(MPI_Comm original) {
  MPI_Comm copy = MPI_COMM_NULL;
  MPI_Comm_dup(original, &copy);
  return copy;
}

} // namespace

Failure Failure::of(const std::exception_ptr &error) {
  try {
    std::rethrow_exception(error);
  } catch (const InputError &cause) {
    return {cause.what(), true};
  } catch (const std::bad_alloc &) {
    return {"The memory ran out. Raise its limit, or use a coarser mesh, the solver tnnmg, or more "
            "ranks."};
  } catch (const std::filesystem::filesystem_error &cause) {
    return {"Cannot use " + cause.path1().string() + ": " + cause.code().message() + "."};
  } catch (const std::system_error &cause) {
    if (cause.code() == std::errc::resource_unavailable_try_again)
      return {"Cannot start a thread. Raise the limit on memory or on processes, or lower -j."};
    return {cause.what()};
  } catch (const std::exception &cause) {
    return {cause.what()};
  } catch (...) {
    return {"A plugin or a library has failed without a message."};
  }
}

Failure Failure::broadcast(const Communicator &ranks, const std::exception_ptr &error, int from) {
  const Failure own = error ? of(error) : Failure();
  const std::string text = ranks.broadcast((own.is_in_input ? "i" : "r") + own.message, from);
  return {text.substr(1), text[0] == 'i'};
}

void Failure::print() const {
  std::cerr << "Error: " + message + "\n" << std::flush;
}

void Failure::raise() const {
  if (is_in_input)
    throw InputError(message);
  throw RunError(message);
}

RollCall::RollCall(const Communicator &all) : ranks(duplicate(all.handle())) {}

RollCall::~RollCall() {
  MPI_Comm handle = ranks.handle();
  MPI_Comm_free(&handle);
}

std::optional<Failure> RollCall::answer(const std::exception_ptr &error) const {
  int first = error ? ranks.rank() : ranks.size();
  if (ranks.size() > 1) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, ranks.handle(), &request);
    const auto start = std::chrono::steady_clock::now();
    for (int have_met = 0; MPI_Test(&request, &have_met, MPI_STATUS_IGNORE), have_met == 0;) {
      const auto waited = std::chrono::steady_clock::now() - start;
      if (error && waited > patience) {
        Failure failure = Failure::of(error);
        failure.message += "\n  This happened on rank " + std::to_string(ranks.rank()) + ".";
        failure.print();
        MPI_Abort(MPI_COMM_WORLD, failure.exit_status());
      }
      if (waited > busy_wait)
        std::this_thread::sleep_for(nap);
    }
  }
  if (first == ranks.size())
    return std::nullopt;
  return Failure::broadcast(ranks, error, first);
}

} // namespace faultnet
