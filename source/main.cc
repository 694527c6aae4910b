#include "simulation/command_line.h"

int main(int argc, char **argv) {
  return faultnet::run_command({argv + 1, argv + argc});
}
