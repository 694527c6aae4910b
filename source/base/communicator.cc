#include "base/communicator.h"

#include "base/failure.h"

#include <deal.II/base/array_view.h>
#include <deal.II/base/mpi.h>

#include <numeric>

namespace faultnet {

Communicator::Communicator(MPI_Comm handle)
    : ranks(handle), own_rank(static_cast<int>(dealii::Utilities::MPI::this_mpi_process(handle))),
      n_ranks(static_cast<int>(dealii::Utilities::MPI::n_mpi_processes(handle))) {}

void Communicator::sum(double *values, std::size_t n) const {
  if (n_ranks == 1)
    return;
  dealii::Utilities::MPI::sum(dealii::ArrayView<const double>(values, n), ranks,
                              dealii::ArrayView<double>(values, n));
  traffic().add_reduction(n * sizeof(double));
}

void Communicator::max(double *values, std::size_t n) const {
  if (n_ranks == 1)
    return;
  dealii::Utilities::MPI::max(dealii::ArrayView<const double>(values, n), ranks,
                              dealii::ArrayView<double>(values, n));
  traffic().add_reduction(n * sizeof(double));
}

double Communicator::sum(double value) const {
  sum(&value, 1);
  return value;
}

double Communicator::max(double value) const {
  max(&value, 1);
  return value;
}

std::string Communicator::broadcast(std::string text, int from) const {
  const std::vector<char> all =
      gather(own_rank == from ? std::vector<char>(text.begin(), text.end()) : std::vector<char>());
  text.assign(all.begin(), all.end());
  return text;
}

void Communicator::transfer_bytes(const void *items, int item_size, const std::vector<int> &counts,
                                  const std::vector<int> &starts,
                                  const std::function<void *(std::size_t)> &allocate) const {
  std::vector<int> incoming(n_ranks);
  MPI_Alltoall(counts.data(), 1, MPI_INT, incoming.data(), 1, MPI_INT, ranks);
  std::vector<int> places(n_ranks + 1);
  std::partial_sum(incoming.begin(), incoming.end(), places.begin() + 1);
  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(item_size, MPI_BYTE, &item);
  MPI_Type_commit(&item);
  MPI_Alltoallv(items, counts.data(), starts.data(), item, allocate(places.back()), incoming.data(),
                places.data(), item, ranks);
  MPI_Type_free(&item);
  for (int other = 0; other < n_ranks; ++other)
    if (other != own_rank && counts[other] > 0)
      traffic().add_messages(1, static_cast<std::size_t>(counts[other]) * item_size);
}

void Communicator::agree_on_errors(const std::function<void()> &work) const {
  if (n_ranks == 1)
    return work();
  std::exception_ptr error;
  try {
    work();
  } catch (...) {
    error = std::current_exception();
  }
  const int first = n_ranks - static_cast<int>(max(error ? n_ranks - own_rank : 0));
  if (first < n_ranks)
    Failure::broadcast(*this, error, first).raise();
}

void Communicator::on_root(const std::function<void()> &work) const {
  agree_on_errors([&] {
    if (is_root())
      work();
  });
}

} // namespace faultnet
