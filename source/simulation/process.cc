#include "simulation/process.h"

#include <deal.II/base/mpi.h>

#include <cstdlib>
#include <dlfcn.h>
#include <malloc.h>
#include <omp.h>

namespace faultnet {

Process::Process() {
  // Without a launcher, Open MPI would start a daemon and probe the network for one process.
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr && std::getenv("PMIX_RANK") == nullptr &&
      std::getenv("PMI_RANK") == nullptr) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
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
}

Process::~Process() = default;

} // namespace faultnet
