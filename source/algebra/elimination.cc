#include "algebra/elimination.h"

#include "base/threads.h"

#include <atomic>
#include <utility>

namespace faultnet {
namespace {

using Front = Dissection::Front;

/// A pivot that has lost this much of its diagonal entry is round-off.
constexpr double least_pivot = 1e-12;

/// Calls work(span) for the rows or columns of a front, in pieces that products run well on. The
/// long and the short pieces of a triangle alternate.
template <typename Work>
void share_among_threads(std::size_t n, const Work &work) {
  constexpr std::size_t width = 384;
  const std::size_t n_strips = (n + width - 1) / width;
  run_in_parallel(n_strips, [&](std::size_t i) {
    const std::size_t strip = i % 2 == 0 ? i / 2 : n_strips - 1 - i / 2;
    work(Span{strip * width, std::min(n, (strip + 1) * width)});
  });
}

int place_in(const std::vector<int> &sorted, int value) {
  return static_cast<int>(std::lower_bound(sorted.begin(), sorted.end(), value) - sorted.begin());
}

/// What a front leaves to its parent: the change of its rows, among themselves (the lower triangle)
/// and in its columns.
struct Update {
  explicit Update(const Front &front)
      : inner(static_cast<int>(front.rows.size()), static_cast<int>(front.rows.size())),
        kept(inner.n_rows(), static_cast<int>(front.columns.size())) {}

  DenseMatrix inner, kept;
};

/// The dense matrix of a front.
class FrontalMatrix {
public:
  FrontalMatrix(const Front &front, int n_inner)
      : update(std::make_unique<Update>(front)),
        panel(static_cast<int>(front.pivots.size()), update->kept.n_columns()), front(front),
        n_inner(n_inner), n_pivots(panel.n_rows()), square(n_pivots, n_pivots),
        below(update->inner.n_rows(), n_pivots), diagonal(n_pivots) {}

  /// For two positions, of which the first is a pivot and the second no earlier.
  void add(int pivot, int other, double value) {
    const int j = place_of(pivot);
    if (other >= n_inner)
      panel(j, place_in(front.columns, other - n_inner)) += value;
    else if (const int i = place_of(other); i < n_pivots)
      square(i, j) += value;
    else
      below(i - n_pivots, j) += value;
    diagonal[j] += other == pivot ? value : 0;
  }

  void add(const Front &child, const Update &change) {
    std::vector<int> places(child.rows.size());
    std::transform(child.rows.begin(), child.rows.end(), places.begin(),
                   [&](int position) { return place_of(position); });
    const int n = static_cast<int>(places.size());
    const int n_on_top = place_in(places, n_pivots);
    const auto add_column = [&](const double *source, int first, double *top, double *bottom) {
      for (int i = first; i < n_on_top; ++i)
        top[places[i]] += source[i];
      for (int i = std::max(first, n_on_top); i < n; ++i)
        bottom[places[i] - n_pivots] += source[i];
    };
    for (int j = 0; j < n; ++j)
      if (j < n_on_top)
        add_column(change.inner.column(j), j, square.column(places[j]), below.column(places[j]));
      else
        add_column(change.inner.column(j), j, nullptr, update->inner.column(places[j] - n_pivots));
    share_among_threads(child.columns.size(), [&](Span strip) {
      for (auto [j, end] = strip; j < end; ++j) {
        const int column = place_in(front.columns, child.columns[j]);
        add_column(change.kept.column(static_cast<int>(j)), 0, panel.column(column),
                   update->kept.column(column));
      }
    });
  }

  /// Throws NotPositiveDefinite.
  void eliminate() {
    const InverseFactor lower(std::move(square));
    for (int j = 0; j < n_pivots; ++j)
      if (!(lower.pivot(j) > least_pivot * diagonal[j]))
        throw NotPositiveDefinite();
    const std::size_t n_rows = front.rows.size();
    share_among_threads(n_rows,
                        [&](Span strip) { lower.divide_from_right(DenseView(below).rows(strip)); });
    const ConstDenseView factor(below);
    share_among_threads(n_rows, [&](Span strip) {
      const Span rest{strip.first, n_rows};
      add_product(-1, factor.rows(rest), factor.rows(strip), Transposed::right,
                  DenseView(update->inner).rows(rest).columns(strip));
    });
    share_among_threads(front.columns.size(), [&](Span strip) {
      const DenseView part = DenseView(panel).columns(strip);
      lower.divide_from_left(part);
      add_product(-1, factor, part.read_only(), Transposed::neither,
                  DenseView(update->kept).columns(strip));
    });
  }

  std::unique_ptr<Update> update;
  DenseMatrix panel;

private:
  int place_of(int position) const {
    return position < static_cast<int>(front.pivots.end)
               ? position - static_cast<int>(front.pivots.first)
               : n_pivots + place_in(front.rows, position);
  }

  const Front &front;
  int n_inner, n_pivots;
  DenseMatrix square, below;
  Vector diagonal;
};

class Elimination {
public:
  Elimination(const Matrix &matrix, const Dissection &plan, const Vector &scales)
      : panels(plan.fronts.size()), matrix(matrix), ranks(matrix.range().communicator()),
        plan(plan), scales(scales), own_rows(plan.n_inner, -1), arrived(panels.size()),
        updates(panels.size()) {
    distribute_rows();
  }

  /// Small subtrees go to one thread each, and the threads share each front above them.
  void run(const Progress &progress) {
    const std::vector<Front> &fronts = plan.fronts;
    Vector flops_before{0};
    for (const Front &front : fronts)
      flops_before.push_back(flops_before.back() + (is_own(front) ? front.n_flops() : 0));
    const auto is_small = [&](int f) {
      return f >= 0 && !fronts[f].is_shared &&
             flops_before[f + 1] - flops_before[fronts[f].first_below] < flops_before.back() / 128;
    };
    std::vector<int> subtrees;
    for (int f = 0; f < static_cast<int>(fronts.size()); ++f)
      if (is_own(fronts[f]) && is_small(f) && !is_small(fronts[f].parent))
        subtrees.push_back(f);

    auto next = subtrees.begin();
    for (int f = 0; f < static_cast<int>(fronts.size()); ++f) {
      if (!is_own(fronts[f]))
        continue;
      if (next != subtrees.end() && f == *next) {
        // Only a few at a time, since each leaves an update that has to wait for its parent.
        const std::ptrdiff_t n = std::min<std::ptrdiff_t>(16, subtrees.end() - next);
        run_in_parallel(n, [&](std::ptrdiff_t i) {
          for (int below = fronts[next[i]].first_below; below <= next[i]; ++below)
            process(below);
        });
        next += n;
      } else if (!is_small(f)) {
        receive_updates(fronts[f]);
        process(f);
        progress(flops_before[f + 1] / std::max(flops_before.back(), 1.));
      }
      send_update(f);
    }
    if (ranks.any(is_singular))
      throw NotPositiveDefinite();
  }

  std::vector<DenseMatrix> panels;

private:
  struct Entry {
    int front;
    int pivot;
    int other;
    double value;
  };

  bool is_own(const Front &front) const { return front.rank == ranks.rank(); }

  /// Calls visit(position, value) for the entries of a pivot's row, from the diagonal on.
  template <typename Visitor>
  void for_each_entry(int row, int pivot, const Visitor &visit) const {
    const LocalRows &rows = matrix.rows();
    for (int k = rows.starts[row]; k < rows.starts[row + 1]; ++k)
      if (const int other = plan.positions[matrix.global_column(rows.columns[k])]; other >= pivot)
        visit(other, rows.values[k] * (other < plan.n_inner ? 1 : scales[other - plan.n_inner]));
  }

  void distribute_rows() {
    for (int row = 0; row < matrix.range().n_owned(); ++row)
      if (const int position = plan.positions[matrix.range().first() + row];
          position >= 0 && position < plan.n_inner)
        own_rows[position] = row;
    std::vector<std::vector<Entry>> outgoing(ranks.size());
    for (int f = 0; f < static_cast<int>(plan.fronts.size()); ++f) {
      const Front &front = plan.fronts[f];
      for (auto pivot = static_cast<int>(front.pivots.first);
           pivot < static_cast<int>(front.pivots.end) && !is_own(front); ++pivot)
        if (own_rows[pivot] >= 0)
          for_each_entry(own_rows[pivot], pivot, [&](int other, double value) {
            outgoing[front.rank].push_back({f, pivot, other, value});
          });
    }
    for (const Entry &entry : ranks.exchange(outgoing))
      arrived[entry.front].push_back(entry);
  }

  void process(int f) {
    const Front &front = plan.fronts[f];
    FrontalMatrix frontal(front, plan.n_inner);
    for (auto pivot = static_cast<int>(front.pivots.first);
         pivot < static_cast<int>(front.pivots.end); ++pivot)
      if (own_rows[pivot] >= 0)
        for_each_entry(own_rows[pivot], pivot,
                       [&](int other, double value) { frontal.add(pivot, other, value); });
    for (const Entry &entry : std::exchange(arrived[f], {}))
      frontal.add(entry.pivot, entry.other, entry.value);
    for (const int child : front.children)
      frontal.add(plan.fronts[child], *std::exchange(updates[child], nullptr));
    // The work goes on in any case, since other ranks wait for the update.
    try {
      frontal.eliminate();
    } catch (const NotPositiveDefinite &) {
      is_singular = true;
    }
    panels[f] = std::move(frontal.panel);
    updates[f] = std::move(frontal.update);
  }

  void receive_updates(const Front &front) {
    for (const int child : front.children)
      if (const Front &source = plan.fronts[child]; !is_own(source)) {
        updates[child] = std::make_unique<Update>(source);
        receive(updates[child]->inner, ranks, source.rank);
        receive(updates[child]->kept, ranks, source.rank);
      }
  }

  void send_update(int f) {
    const int parent = plan.fronts[f].parent;
    if (parent < 0 || is_own(plan.fronts[parent]))
      return;
    const std::unique_ptr<Update> update = std::move(updates[f]);
    send(update->inner, ranks, plan.fronts[parent].rank);
    send(update->kept, ranks, plan.fronts[parent].rank);
  }

  const Matrix &matrix;
  const Communicator &ranks;
  const Dissection &plan;
  const Vector &scales;
  /// By position: this rank's row of the matrix, or -1.
  std::vector<int> own_rows;
  /// By front: the entries from other ranks' rows.
  std::vector<std::vector<Entry>> arrived;
  std::vector<std::unique_ptr<Update>> updates;
  std::atomic<bool> is_singular = false;
};

/// Calls move(first entry, count) for stretches that MPI's counts can hold.
template <typename Move>
void for_each_message(const DenseMatrix &matrix, const Move &move) {
  constexpr std::size_t longest = 1U << 27U;
  const std::size_t size = matrix.memory() / sizeof(double);
  for (std::size_t first = 0; first < size; first += longest)
    move(first, static_cast<int>(std::min(longest, size - first)));
}

} // namespace

std::vector<DenseMatrix> eliminate(const Matrix &matrix, const Dissection &plan,
                                   const Vector &scales, const Progress &progress) {
  Elimination elimination(matrix, plan, scales);
  elimination.run(progress);
  return std::move(elimination.panels);
}

void send(const DenseMatrix &matrix, const Communicator &ranks, int to) {
  for_each_message(matrix, [&](std::size_t first, int count) {
    MPI_Send(matrix.column(0) + first, count, MPI_DOUBLE, to, 0, ranks.handle());
  });
}

void receive(DenseMatrix &matrix, const Communicator &ranks, int from) {
  for_each_message(matrix, [&](std::size_t first, int count) {
    MPI_Recv(matrix.column(0) + first, count, MPI_DOUBLE, from, 0, ranks.handle(),
             MPI_STATUS_IGNORE);
  });
}

} // namespace faultnet
