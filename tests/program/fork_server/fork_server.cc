// Loading faultnet's libraries takes half a second, which is longer than most tests' runs. This
// program loads them once, and does what faultnet would in a forked copy for each request.
// client.py has the requests' format.
#include "base/signals.h"
#include "simulation/command_line.h"

#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <sys/wait.h>
#include <unistd.h>

// As in source/main.cc.
[[gnu::used, gnu::section(".preinit_array")]] static void (*const before_libraries)() =
    faultnet::block_signals;

namespace {

std::vector<std::string> read_list() {
  std::string count;
  if (!std::getline(std::cin, count, '\0'))
    return {};
  std::vector<std::string> items(std::stoul(count));
  for (std::string &item : items)
    std::getline(std::cin, item, '\0');
  return items;
}

} // namespace

int main() {
  for (std::vector<std::string> job; !(job = read_list()).empty();) {
    const std::vector<std::string> variables = read_list();
    const std::vector<std::string> arguments = read_list();
    const pid_t child = fork();
    if (child == 0) {
      if (chdir(job[0].c_str()) != 0 || std::freopen("/dev/null", "r", stdin) == nullptr ||
          std::freopen(job[1].c_str(), "w", stdout) == nullptr ||
          std::freopen(job[2].c_str(), "w", stderr) == nullptr)
        return 127;
      alarm(std::stoul(job[3]));
      clearenv();
      for (std::size_t i = 0; i < variables.size(); i += 2)
        setenv(variables[i].c_str(), variables[i + 1].c_str(), 1);
      return faultnet::run_command(arguments);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) != child)
      return 1;
    std::cout << (WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status)) << std::endl;
  }
}
