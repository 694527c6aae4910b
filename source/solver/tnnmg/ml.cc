#include "solver/tnnmg/correction.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

namespace faultnet {

AlgebraicCycle set_up_ml(const AlgebraicInput &input) {
  // ML keeps pointers to the matrix and the modes.
  const auto kept = std::make_shared<AlgebraicInput>(input);
  kept->rigid_modes.push_back(0);
  Teuchos::ParameterList options;
  ML_Epetra::SetDefaults("SA", options);
  options.set("ML output", 0);
  options.set("PDE equations", input.n_components);
  options.set("null space: type", "pre-computed");
  options.set("null space: dimension", input.n_modes);
  options.set("null space: vectors", kept->rigid_modes.data());
  options.set("aggregation: type", "Uncoupled");
  options.set("smoother: type", "symmetric Gauss-Seidel");
  options.set("smoother: sweeps", input.n_smoothing_steps);
  options.set("coarse: max size", 500);
  // The same set-up every time, so that a resumed run repeats itself.
  options.set("initialize random seed", true);
  const auto ml =
      std::make_shared<ML_Epetra::MultiLevelPreconditioner>(kept->matrix.trilinos(), options);
  return [kept, ml](const double *b, double *x) {
    const Epetra_Map &map = kept->matrix.range().map();
    Epetra_Vector solution(View, map, x);
    solution.PutScalar(0);
    ml->ApplyInverse(Epetra_Vector(View, map, const_cast<double *>(b)), solution);
  };
}

} // namespace faultnet
