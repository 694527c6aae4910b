#include "base/memory.h"

#include "base/format.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <limits>
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

namespace faultnet {
namespace {

/// Containers and batch systems set it, on the process's group or on one above.
double control_group_limit() {
  double limit = std::numeric_limits<double>::infinity();
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool is_unified = line.rfind("0::", 0) == 0;
    if (!is_unified && line.find(":memory:") == std::string::npos)
      continue;
    const std::string root = is_unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::filesystem::path group = line.substr(line.find(':', line.find(':') + 1) + 1);;
         group = group.parent_path()) {
      std::ifstream file(root + group.string() +
                         (is_unified ? "/memory.max" : "/memory.limit_in_bytes"));
      if (double n_bytes = 0; file >> n_bytes)
        limit = std::min(limit, n_bytes);
      if (!group.has_relative_path())
        break;
    }
  }
  return limit;
}

double mapped_bytes() {
  double n_pages = 0;
  std::ifstream("/proc/self/statm") >> n_pages;
  return n_pages * static_cast<double>(sysconf(_SC_PAGE_SIZE));
}

int n_ranks_on_this_machine(const Communicator &ranks) {
  if (ranks.size() == 1)
    return 1;
  MPI_Comm neighbours = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &neighbours);
  int n = 1;
  MPI_Comm_size(neighbours, &n);
  MPI_Comm_free(&neighbours);
  return n;
}

} // namespace

double memory_per_rank(const Communicator &ranks) {
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  double n_bytes = std::min(installed, control_group_limit()) / n_ranks_on_this_machine(ranks);
  // The libraries take much address space, and little memory.
  static const double mapped_at_first = mapped_bytes();
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    n_bytes = std::min(n_bytes, static_cast<double>(limit.rlim_cur) - mapped_at_first);
  return ranks.min(n_bytes);
}

std::string format_bytes(double n_bytes) {
  const auto in_units = [&](double unit) {
    const double number = n_bytes / unit;
    return number < 10 || number > 1e5 ? format(number, 2) : format(std::round(number));
  };
  return n_bytes < 1e9 ? in_units(1e6) + " MB" : in_units(1e9) + " GB";
}

void release_free_memory() {
  malloc_trim(0);
}

} // namespace faultnet
