#pragma once

#include <memory>

namespace dealii::Utilities::MPI {
class MPI_InitFinalize;
}

namespace faultnet {

/// Starts MPI and the libraries, and shuts them down. One per program.
class Process {
public:
  Process();
  Process(const Process &) = delete;
  Process &operator=(const Process &) = delete;
  ~Process();

private:
  std::unique_ptr<dealii::Utilities::MPI::MPI_InitFinalize> libraries;
};

/// Whether mpirun, srun or the like has started this process.
bool has_launcher();

/// OpenBLAS maps a buffer when it first needs one, and tries for ever if the address space is
/// limited. This has it map that now, and throws std::bad_alloc if there is no room.
void reserve_blas_buffer();

} // namespace faultnet
