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

} // namespace faultnet
