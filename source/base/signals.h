#pragma once

/// SIGUSR1 asks for a checkpoint; SIGTERM and SIGINT ask for one and for the run to stop.
///
/// These signals are blocked in all threads, and one thread waits for them. A handler would not
/// do: METIS puts its own in place while it works, and afterwards restores ours for one use only.
namespace faultnet {

/// Blocks the signals in this thread and in all that it starts. It needs no library to have been
/// initialized, so it can run before they start threads of their own.
void block_signals();

/// Starts the thread that waits. A signal to stop then ends the program at once, with status 1
/// and, unless it is to be quiet, a message.
void listen_for_signals(bool is_quiet);

/// From now on there is work to lose, so a signal to stop is only noted.
void defer_stop_signals();

bool is_stop_signalled();

/// Whether a checkpoint has been asked for since the last call.
bool take_checkpoint_signal();

} // namespace faultnet
