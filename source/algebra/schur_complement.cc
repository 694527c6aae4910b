#include "algebra/schur_complement.h"

#include <utility>

namespace faultnet {
namespace {

/// A_kk, on all ranks.
Rows gather_kept_entries(const Matrix &matrix, const Dissection &plan, const Vector &scales) {
  struct Entry {
    int row;
    int column;
    double value;
  };
  std::vector<Entry> entries;
  const LocalRows &rows = matrix.rows();
  for (int i = 0; i < matrix.range().n_owned(); ++i) {
    const int row = plan.positions[matrix.range().first() + i] - plan.n_inner;
    for (int k = rows.starts[i]; k < rows.starts[i + 1] && row >= 0; ++k)
      if (const int column = plan.positions[matrix.global_column(rows.columns[k])] - plan.n_inner;
          column >= 0)
        entries.push_back({row, column, scales[row] * rows.values[k] * scales[column]});
  }
  entries = matrix.range().communicator().gather(entries);
  std::stable_sort(entries.begin(), entries.end(),
                   [](const Entry &a, const Entry &b) { return a.row < b.row; });
  Rows whole;
  auto entry = entries.begin();
  for (int row = 0; row < static_cast<int>(scales.size()); ++row, whole.end_row())
    for (; entry != entries.end() && entry->row == row; ++entry)
      whole.add(entry->column, entry->value);
  return whole;
}

/// The places of those `sorted` numbers that lie in `span`.
Span places_within(const std::vector<int> &sorted, Span span) {
  const auto place = [&](std::size_t number) -> std::size_t {
    return std::lower_bound(sorted.begin(), sorted.end(), static_cast<int>(number)) -
           sorted.begin();
  };
  return {place(span.first), place(span.end)};
}

/// Some columns of a panel, and the rows of a dense matrix that they stand for.
struct PanelPart {
  int row(int i) const { return numbers[i] - static_cast<int>(first_number); }

  ConstDenseView columns;
  const int *numbers;
  std::size_t first_number;
};

/// y -= left^T right x.
void subtract_term(const PanelPart &left, const PanelPart &right, const DenseMatrix &x,
                   DenseMatrix &y) {
  DenseMatrix gathered(right.columns.width, x.n_columns());
  for (int j = 0; j < x.n_columns(); ++j)
    for (int i = 0; i < gathered.n_rows(); ++i)
      gathered(i, j) = x(right.row(i), j);
  DenseMatrix middle(right.columns.height, x.n_columns());
  add_product(1, right.columns, gathered, Transposed::neither, middle);
  DenseMatrix result(left.columns.width, x.n_columns());
  add_product(1, left.columns, middle, Transposed::left, result);
  for (int j = 0; j < x.n_columns(); ++j)
    for (int i = 0; i < result.n_rows(); ++i)
      y(left.row(i), j) -= result(i, j);
}

} // namespace

SchurComplement::SchurComplement(const Matrix &matrix, const Dissection &plan, const Vector &scales,
                                 const Progress &progress)
    : ranks(matrix.range().communicator()), plan(plan),
      sparse(gather_kept_entries(matrix, plan, scales)),
      panels(eliminate(matrix, plan, scales, progress)),
      has_panel(ranks.size(), std::vector<char>(panels.size())) {
  for (std::size_t f = 0; f < panels.size(); ++f)
    has_panel[plan.fronts[f].rank][f] = 1;
}

DenseMatrix SchurComplement::times(const DenseMatrix &x) const {
  DenseMatrix y(x.n_rows(), x.n_columns());
  for (std::size_t f = 0; f < panels.size(); ++f)
    if (plan.fronts[f].rank == ranks.rank()) {
      const PanelPart whole{panels[f], plan.fronts[f].columns.data(), 0};
      subtract_term(whole, whole, x, y);
    }
  ranks.sum(y.column(0), y.memory() / sizeof(double));
  for (int j = 0; j < x.n_columns(); ++j)
    for (int i = 0; i < x.n_rows(); ++i)
      for (int k = sparse.starts[i]; k < sparse.starts[i + 1]; ++k)
        y(i, j) += sparse.values[k] * x(sparse.columns[k], j);
  return y;
}

Vector SchurComplement::diagonal() const {
  Vector entries(sparse.size());
  for (std::size_t f = 0; f < panels.size(); ++f)
    for (int j = 0; j < panels[f].n_columns() && plan.fronts[f].rank == ranks.rank(); ++j)
      entries[plan.fronts[f].columns[j]] -=
          local_dot(panels[f].column(j), panels[f].column(j), panels[f].n_rows());
  ranks.sum(entries.data(), entries.size());
  for (int i = 0; i < sparse.size(); ++i)
    for (int k = sparse.starts[i]; k < sparse.starts[i + 1]; ++k)
      entries[i] += sparse.columns[k] == i ? sparse.values[k] : 0;
  return entries;
}

// All ranks go through the transfers in the same order, so none waits for ever.
void SchurComplement::lend_panels(const std::vector<Block> &blocks,
                                  const std::vector<int> &workers) {
  std::vector<std::vector<char>> needs(ranks.size(), std::vector<char>(panels.size()));
  for (std::size_t b = 0; b < blocks.size(); ++b)
    for (const Block::Term &term : blocks[b].terms)
      needs[workers[b]][term.front] = 1;
  for (std::size_t f = 0; f < panels.size(); ++f) {
    for (int rank = 0; rank < ranks.size(); ++rank)
      if (needs[rank][f] == 0 && rank != plan.fronts[f].rank)
        has_panel[rank][f] = 0;
    if (has_panel[ranks.rank()][f] == 0)
      panels[f] = {};
  }
  for (std::size_t b = 0; b < blocks.size(); ++b)
    for (const Block::Term &term : blocks[b].terms) {
      if (std::exchange(has_panel[workers[b]][term.front], 1) != 0)
        continue;
      const Dissection::Front &front = plan.fronts[term.front];
      DenseMatrix &panel = panels[term.front];
      if (ranks.rank() == front.rank)
        send(panel, ranks, workers[b]);
      if (ranks.rank() == workers[b]) {
        panel = {static_cast<int>(front.pivots.size()), static_cast<int>(front.columns.size())};
        receive(panel, ranks, front.rank);
      }
    }
}

SchurComplement::Block::Block(const SchurComplement &whole, Span rows, Span columns)
    : rows(rows), columns(columns), whole(&whole) {
  find_terms(static_cast<int>(whole.plan.fronts.size()) - 1);
}

void SchurComplement::Block::find_terms(int f) {
  const Dissection::Front &front = whole->plan.fronts[f];
  const Term term{f, places_within(front.columns, rows), places_within(front.columns, columns)};
  if (term.rows.size() == 0 || term.columns.size() == 0)
    return;
  if (front.pivots.size() > 0)
    terms.push_back(term);
  for (const int child : front.children)
    find_terms(child);
}

template <typename Visitor>
void SchurComplement::Block::for_each_sparse_entry(const Visitor &visit) const {
  const Rows &sparse = whole->sparse;
  for (auto [row, end] = rows; row < end; ++row)
    for (int k = sparse.starts[row]; k < sparse.starts[row + 1]; ++k)
      if (const std::size_t column = sparse.columns[k];
          column >= columns.first && column < columns.end)
        visit(static_cast<int>(row - rows.first), static_cast<int>(column - columns.first),
              sparse.values[k]);
}

DenseMatrix SchurComplement::Block::times(const DenseMatrix &x, bool is_transposed) const {
  DenseMatrix y(static_cast<int>((is_transposed ? columns : rows).size()), x.n_columns());
  for_each_sparse_entry([&](int row, int column, double value) {
    for (int j = 0; j < x.n_columns(); ++j)
      y(is_transposed ? column : row, j) += value * x(is_transposed ? row : column, j);
  });
  for (const Term &term : terms) {
    const ConstDenseView panel(whole->panels[term.front]);
    const int *numbers = whole->plan.fronts[term.front].columns.data();
    const PanelPart left{panel.columns(term.rows), numbers + term.rows.first, rows.first};
    const PanelPart right{panel.columns(term.columns), numbers + term.columns.first, columns.first};
    subtract_term(is_transposed ? right : left, is_transposed ? left : right, x, y);
  }
  return y;
}

DenseMatrix SchurComplement::Block::entries() const {
  DenseMatrix block(static_cast<int>(rows.size()), static_cast<int>(columns.size()));
  for_each_sparse_entry([&](int row, int column, double value) { block(row, column) += value; });
  for (const Term &term : terms) {
    const ConstDenseView panel(whole->panels[term.front]);
    const int *numbers = whole->plan.fronts[term.front].columns.data();
    const PanelPart left{panel.columns(term.rows), numbers + term.rows.first, rows.first};
    const PanelPart right{panel.columns(term.columns), numbers + term.columns.first, columns.first};
    DenseMatrix part(left.columns.width, right.columns.width);
    add_product(1, left.columns, right.columns, Transposed::left, part);
    for (int j = 0; j < part.n_columns(); ++j)
      for (int i = 0; i < part.n_rows(); ++i)
        block(left.row(i), right.row(j)) -= part(i, j);
  }
  return block;
}

double SchurComplement::Block::n_flops_of_product() const {
  std::size_t sum = 0;
  for (const Term &term : terms)
    sum += whole->plan.fronts[term.front].pivots.size() * (term.rows.size() + term.columns.size());
  return 2 * static_cast<double>(sum);
}

double SchurComplement::Block::n_flops_of_entries() const {
  std::size_t sum = 0;
  for (const Term &term : terms)
    sum += whole->plan.fronts[term.front].pivots.size() * term.rows.size() * term.columns.size();
  return 2 * static_cast<double>(sum);
}

} // namespace faultnet
