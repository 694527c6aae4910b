// Catch2 2 compiles its implementation into the file that defines this. Catch2 3 ignores it.
#define CATCH_CONFIG_RUNNER
#include "catch.h"

#include "simulation/process.h"

int main(int argc, char **argv) {
  const faultnet::Process process;
  return Catch::Session().run(argc, argv);
}
