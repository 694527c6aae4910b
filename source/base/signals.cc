#include "base/signals.h"

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <thread>

namespace faultnet {
namespace {

std::atomic<bool> defers_stop = false;
std::atomic<bool> wants_stop = false;
std::atomic<bool> wants_checkpoint = false;

sigset_t requests() {
  sigset_t set;
  sigemptyset(&set);
  for (const int number : {SIGTERM, SIGINT, SIGUSR1})
    sigaddset(&set, number);
  return set;
}

void wait_for_signals(bool is_quiet) {
  const sigset_t set = requests();
  for (int number = 0; sigwait(&set, &number) == 0;)
    if (number == SIGUSR1) {
      wants_checkpoint = true;
    } else if (defers_stop) {
      wants_stop = true;
    } else {
      if (!is_quiet)
        std::fputs("Error: A signal stopped faultnet while it was setting up. It has changed no "
                   "output.\n",
                   stderr);
      std::_Exit(1);
    }
}

} // namespace

void block_signals() {
  const sigset_t set = requests();
  pthread_sigmask(SIG_BLOCK, &set, nullptr);
}

void listen_for_signals(bool is_quiet) {
  block_signals();
  // Past a limit on file sizes, a write then fails like one to a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  std::thread(wait_for_signals, is_quiet).detach();
}

void defer_stop_signals() {
  defers_stop = true;
}

bool is_stop_signalled() {
  return wants_stop;
}

bool take_checkpoint_signal() {
  return wants_checkpoint.exchange(false);
}

} // namespace faultnet
