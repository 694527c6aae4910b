#include "algebra/ghost_exchange.h"

#include <deal.II/base/partitioner.h>

#include <numeric>

namespace faultnet {
namespace {

using View = dealii::ArrayView<double>;
using ConstantView = dealii::ArrayView<const double>;

// deal.II's Partitioner cannot be made for no indices at all.
bool is_idle(const Layout &layout) {
  return layout.communicator().size() == 1 || layout.size() == 0;
}

} // namespace

GhostExchange::GhostExchange(Layout owners, std::vector<int> ghosts)
    : layout(std::move(owners)), indices(std::move(ghosts)), order(indices.size()) {
  Assert(std::none_of(indices.begin(), indices.end(), [&](int i) { return layout.owns(i); }),
         dealii::ExcMessage("A rank cannot have a ghost of what it owns."));
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return indices[a] < indices[b]; });
}

const dealii::Utilities::MPI::Partitioner &GhostExchange::partitioner(unsigned stride) const {
  auto &known = partitioners[stride];
  if (known)
    return *known;
  dealii::IndexSet owned(layout.size() * stride);
  dealii::IndexSet ghosted(owned.size());
  owned.add_range(layout.first() * stride, (layout.first() + layout.n_owned()) * stride);
  for (const std::size_t place : order)
    ghosted.add_range(indices[place] * stride, (indices[place] + 1) * stride);
  known = std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, ghosted,
                                                                layout.communicator().handle());
  return *known;
}

void GhostExchange::update(const double *owned, double *ghost_values, unsigned stride) const {
  if (is_idle(layout))
    return;
  const auto &pattern = partitioner(stride);
  Vector sent(pattern.n_import_indices());
  Vector received(pattern.n_ghost_indices());
  std::vector<MPI_Request> requests;
  pattern.export_to_ghosted_array_start(0, ConstantView(owned, pattern.locally_owned_size()),
                                        View(sent), View(received), requests);
  pattern.export_to_ghosted_array_finish(View(received), requests);
  for (std::size_t k = 0; k < order.size(); ++k)
    for (unsigned c = 0; c < stride; ++c)
      ghost_values[order[k] * stride + c] = received[k * stride + c];
  traffic().add_messages(pattern.import_targets().size(), sent.size() * sizeof(double));
}

void GhostExchange::compress(double *owned, double *ghost_values, unsigned stride) const {
  if (is_idle(layout))
    return;
  const auto &pattern = partitioner(stride);
  Vector sent(pattern.n_ghost_indices());
  Vector received(pattern.n_import_indices());
  for (std::size_t k = 0; k < order.size(); ++k)
    for (unsigned c = 0; c < stride; ++c)
      sent[k * stride + c] = ghost_values[order[k] * stride + c];
  std::fill_n(ghost_values, sent.size(), 0.);
  std::vector<MPI_Request> requests;
  pattern.import_from_ghosted_array_start(dealii::VectorOperation::add, 0, View(sent),
                                          View(received), requests);
  pattern.import_from_ghosted_array_finish(dealii::VectorOperation::add, ConstantView(received),
                                           View(owned, pattern.locally_owned_size()), View(sent),
                                           requests);
  traffic().add_messages(pattern.ghost_targets().size(), sent.size() * sizeof(double));
}

} // namespace faultnet
