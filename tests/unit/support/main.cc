#define CATCH_CONFIG_RUNNER
#include "simulation/process.h"

#include <catch2/catch.hpp>

int main(int argc, char **argv) {
  const faultnet::Process process;
  return Catch::Session().run(argc, argv);
}
