#include "solver/tnnmg/correction.h"

#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>

namespace faultnet {
namespace {

using Map = Tpetra::Map<>;
using TpetraMatrix = Tpetra::CrsMatrix<>;
using Vectors = Tpetra::MultiVector<>;
using Index = Map::global_ordinal_type;

// deal.II's wrapper is for a MueLu with an Epetra interface, which not every Trilinos has.
Teuchos::RCP<Tpetra::Operator<>> copy(const Matrix &matrix, const Teuchos::RCP<const Map> &map) {
  const LocalRows &rows = matrix.rows();
  const int n = matrix.range().n_owned();
  std::vector<Index> columns(matrix.n_local_columns());
  for (std::size_t j = 0; j < columns.size(); ++j)
    columns[j] = matrix.global_column(static_cast<int>(j));
  const auto column_map =
      Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                           Teuchos::ArrayView<const Index>(columns), 0, map->getComm()));
  std::vector<std::size_t> lengths(n);
  for (int i = 0; i < n; ++i)
    lengths[i] = rows.starts[i + 1] - rows.starts[i];
  const auto result = Teuchos::rcp(
      new TpetraMatrix(map, column_map, Teuchos::ArrayView<const std::size_t>(lengths)));
  for (int i = 0; i < n; ++i)
    result->insertLocalValues(i, static_cast<int>(lengths[i]), rows.values + rows.starts[i],
                              rows.columns + rows.starts[i]);
  result->fillComplete(map, map);
  return result;
}

} // namespace

AlgebraicCycle set_up_muelu(const AlgebraicInput &input) {
  const Layout &layout = input.matrix.range();
  const std::size_t n = layout.n_owned();
  const Teuchos::RCP<const Map> map(
      new Map(layout.size(), n, 0,
              Teuchos::rcp(new Teuchos::MpiComm<int>(layout.communicator().handle()))));
  const auto modes = Teuchos::rcp(
      new Vectors(map, Teuchos::ArrayView<const double>(input.rigid_modes), n, input.n_modes));

  Teuchos::ParameterList options;
  options.set("verbosity", "none");
  options.set("number of equations", input.n_components);
  options.set("coarse: max size", 500);
  options.set("smoother: type", "RELAXATION");
  Teuchos::ParameterList &smoother = options.sublist("smoother: params");
  smoother.set("relaxation: type", "Symmetric Gauss-Seidel");
  smoother.set("relaxation: sweeps", input.n_smoothing_steps);
  smoother.set("relaxation: use l1", true);
  options.sublist("user data").set("Nullspace", modes);
  // The same set-up every time, so that a resumed run repeats itself.
  Teuchos::ScalarTraits<double>::seedrandom(1);
  const auto muelu = MueLu::CreateTpetraPreconditioner(copy(input.matrix, map), options);

  const auto right = Teuchos::rcp(new Vectors(map, 1));
  const auto solution = Teuchos::rcp(new Vectors(map, 1));
  return [=](const double *b, double *x) {
    std::copy_n(b, n, right->getDataNonConst(0).get());
    muelu->apply(*right, *solution);
    std::copy_n(solution->getData(0).get(), n, x);
  };
}

} // namespace faultnet
