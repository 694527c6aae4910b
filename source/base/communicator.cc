#include "base/communicator.h"

#include "base/failure.h"

#include <numeric>

namespace faultnet {

Communicator::Communicator(MPI_Comm handle) : ranks(handle) {
  MPI_Comm_rank(ranks, &own_rank);
  MPI_Comm_size(ranks, &n_ranks);
}

void Communicator::sum(double *values, std::size_t n) const {
  if (n_ranks > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(n), MPI_DOUBLE, MPI_SUM, ranks);
}

double Communicator::sum(double value) const {
  sum(&value, 1);
  return value;
}

double Communicator::max(double value) const {
  if (n_ranks > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, ranks);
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
