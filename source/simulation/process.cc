#include "simulation/process.h"

#include "base/loader_tables.h"
#include "base/memory.h"

#include <deal.II/base/mpi.h>

#include <cstdlib>
#include <dlfcn.h>
#include <malloc.h>
#include <omp.h>
#include <sys/mman.h>

namespace faultnet {
namespace {

/// OpenBLAS's largest buffer, on any CPU, with its guard pages.
constexpr std::size_t blas_buffer_size = std::size_t{129} << 20U;

/// Throws std::bad_alloc unless the limits on the address space allow so much more.
void require_room(std::size_t size) {
  void *room = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED)
    throw std::bad_alloc();
  munmap(room, size);
}

} // namespace

bool has_launcher() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
         std::getenv("PMI_RANK") != nullptr;
}

Process::Process() {
  release_loader_tables();
  // MPI crashes if it runs short while it starts, and a run needs more than this in any case.
  require_room(blas_buffer_size);
  // Without a launcher, Open MPI would start a daemon and probe the network for one process.
  if (!has_launcher()) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    // All such runs would share one temporary folder, which each removes at its end.
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  }
  // Open MPI would pass each message above 4 kB by a system call, which takes longer than copying
  // it twice, and which containers often forbid.
  setenv("OMPI_MCA_btl_vader_single_copy_mechanism", "none", 0);
  setenv("OMPI_MCA_btl_vader_eager_limit", "32768", 0);
  // Steps and set-ups free and take arrays of the same sizes. Memory that went back to the system
  // would have to be faulted in again, for which the ranks on one machine wait in turn.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  // The matrices are too small for a threaded BLAS to pay, and results would depend on its threads.
  if (void *setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(setter)(1);
  omp_set_num_threads(1);

  static std::string name = "faultnet";
  static std::string option = "-no_signal_handler";
  static std::array<char *, 3> arguments = {name.data(), option.data(), nullptr};
  int count = 2;
  char **values = arguments.data();
  libraries = std::make_unique<dealii::Utilities::MPI::MPI_InitFinalize>(count, values, 1);
  release_loader_tables();
}

// The libraries read many of their pages as they close, which must not add to the run's peak.
Process::~Process() {
  release_free_memory();
}

void reserve_blas_buffer() {
  const auto take = reinterpret_cast<void *(*)(int)>(dlsym(RTLD_DEFAULT, "blas_memory_alloc"));
  const auto give_back =
      reinterpret_cast<void (*)(void *)>(dlsym(RTLD_DEFAULT, "blas_memory_free"));
  if (take == nullptr || give_back == nullptr)
    return;
  require_room(blas_buffer_size);
  // It stays mapped.
  give_back(take(0));
}

} // namespace faultnet
