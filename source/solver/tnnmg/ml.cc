#include "solver/tnnmg/correction.h"

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <ml_MultiLevelPreconditioner.h>

namespace faultnet {
namespace {

dealii::IndexSet owned_rows(const Layout &layout) {
  dealii::IndexSet rows(layout.size());
  rows.add_range(layout.first(), layout.first() + layout.n_owned());
  return rows;
}

std::vector<unsigned> row_lengths(const Matrix &matrix) {
  const int *starts = matrix.rows().starts;
  std::vector<unsigned> lengths(matrix.range().n_owned());
  std::transform(starts + 1, starts + lengths.size() + 1, starts, lengths.begin(), std::minus<>());
  return lengths;
}

class MlCycle {
public:
  explicit MlCycle(const AlgebraicInput &input)
      : right_side(owned_rows(input.matrix.range()), input.matrix.range().communicator().handle()),
        solution(right_side), matrix(right_side.locally_owned_elements(),
                                     right_side.get_mpi_communicator(), row_lengths(input.matrix)),
        rigid_modes(input.rigid_modes) {
    copy_entries(input.matrix);
    // ML takes a null pointer, as from a rank without unknowns, for a missing option.
    rigid_modes.push_back(0);
    Teuchos::ParameterList options;
    ML_Epetra::SetDefaults("SA", options);
    options.set("ML output", 0);
    options.set("PDE equations", input.n_components);
    options.set("null space: type", "pre-computed");
    options.set("null space: dimension", input.n_modes);
    options.set("null space: vectors", rigid_modes.data());
    options.set("aggregation: type", "Uncoupled");
    options.set("smoother: type", "symmetric Gauss-Seidel");
    options.set("smoother: sweeps", input.n_smoothing_steps);
    options.set("coarse: max size", 500);
    // The same set-up every time, so that a resumed run repeats itself.
    options.set("initialize random seed", true);
    ml.initialize(matrix, options);
  }

  void apply(const double *b, double *x) {
    std::copy_n(b, right_side.locally_owned_size(), right_side.begin());
    solution = 0;
    ml.vmult(solution, right_side);
    std::copy(solution.begin(), solution.end(), x);
  }

private:
  void copy_entries(const Matrix &source) {
    const LocalRows &rows = source.rows();
    std::vector<dealii::types::global_dof_index> columns;
    for (int i = 0; i < source.range().n_owned(); ++i) {
      columns.clear();
      for (int k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
        columns.push_back(source.global_column(rows.columns[k]));
      matrix.set(source.range().first() + i, columns.size(), columns.data(),
                 rows.values + rows.starts[i], false);
    }
    matrix.compress(dealii::VectorOperation::insert);
  }

  dealii::LinearAlgebra::distributed::Vector<double> right_side, solution;
  /// ML keeps pointers to these two.
  dealii::TrilinosWrappers::SparseMatrix matrix;
  Vector rigid_modes;
  dealii::TrilinosWrappers::PreconditionAMG ml;
};

} // namespace

AlgebraicCycle set_up_ml(const AlgebraicInput &input) {
  const auto cycle = std::make_shared<MlCycle>(input);
  return [cycle](const double *b, double *x) { cycle->apply(b, x); };
}

} // namespace faultnet
