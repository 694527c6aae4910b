#include "base/signals.h"
#include "simulation/command_line.h"

// The loader calls this before it initializes the libraries, some of which start threads.
[[gnu::used, gnu::section(".preinit_array")]] static void (*const before_libraries)() =
    faultnet::block_signals;

int main(int argc, char **argv) {
  return faultnet::run_command({argv + 1, argv + argc});
}
