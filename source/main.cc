#include "base/loader_tables.h"
#include "base/signals.h"
#include "simulation/command_line.h"

// The loader calls this before it initializes the libraries. Some of them start threads, and all
// add to the memory that it has left resident.
[[gnu::used, gnu::section(".preinit_array")]] static void (*const before_libraries)() = [] {
  faultnet::block_signals();
  faultnet::release_loader_tables();
};

int main(int argc, char **argv) {
  return faultnet::run_command({argv + 1, argv + argc});
}
