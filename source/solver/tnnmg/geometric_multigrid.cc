#include "algebra/cholesky.h"
#include "algebra/galerkin.h"
#include "solver/tnnmg/correction.h"

#include <deal.II/lac/vector.h>
#include <deal.II/multigrid/mg_base.h>
#include <deal.II/multigrid/multigrid.h>

#include <utility>

namespace faultnet {
namespace {

using LevelVector = dealii::Vector<double>;

/// The Galerkin matrices and transfers. Level 0 is the coarsest; the finest is lent for each cycle.
struct Hierarchy {
  const LevelOperator &at(unsigned level) const {
    return level < coarse.size() ? coarse[level] : *finest;
  }

  std::vector<LevelOperator> coarse;
  const LevelOperator *finest = nullptr;
  /// Between a level and the next finer one.
  std::vector<Matrix> prolongations, restrictions;
  /// A forward sweep finds the product with its result on the way, and the cycle asks for it next.
  mutable const LevelVector *swept = nullptr;
  mutable Vector product;
};

class LevelMatrices : public dealii::MGMatrixBase<LevelVector> {
public:
  explicit LevelMatrices(const Hierarchy &levels) : levels(levels) {}

  void vmult(unsigned level, LevelVector &y, const LevelVector &x) const override {
    if (std::exchange(levels.swept, nullptr) == &x)
      std::copy(levels.product.begin(), levels.product.end(), y.begin());
    else
      levels.at(level).apply(x.data(), y.data());
  }
  void vmult_add(unsigned level, LevelVector &y, const LevelVector &x) const override {
    LevelVector product(y.size());
    vmult(level, product, x);
    y += product;
  }
  void Tvmult(unsigned level, LevelVector &y, const LevelVector &x) const override {
    vmult(level, y, x);
  }
  void Tvmult_add(unsigned level, LevelVector &y, const LevelVector &x) const override {
    vmult_add(level, y, x);
  }
  unsigned get_minlevel() const override { return 0; }
  unsigned get_maxlevel() const override { return levels.coarse.size(); }

private:
  const Hierarchy &levels;
};

class Transfer : public dealii::MGTransferBase<LevelVector> {
public:
  explicit Transfer(const Hierarchy &levels) : levels(levels) {}

  void prolongate(unsigned to_level, LevelVector &fine, const LevelVector &coarse) const override {
    levels.prolongations[to_level - 1].apply(coarse.data(), fine.data());
    const Vector &mask = levels.at(to_level).mask;
    for (std::size_t i = 0; i < mask.size(); ++i)
      fine[i] *= mask[i];
  }

  void restrict_and_add(unsigned from_level, LevelVector &coarse,
                        const LevelVector &fine) const override {
    levels.restrictions[from_level - 1].apply_add(1, fine.data(), coarse.data());
  }

private:
  const Hierarchy &levels;
};

/// Forward from zero before the coarse correction, and backward after it.
class GaussSeidel : public dealii::MGSmootherBase<LevelVector> {
public:
  GaussSeidel(const Hierarchy &levels, unsigned n_steps) : levels(levels), n_steps(n_steps) {}

  void clear() override {}

  void apply(unsigned level, LevelVector &x, const LevelVector &b) const override {
    const LevelOperator &matrix = levels.at(level);
    const std::size_t n = matrix.mask.size();
    Vector &rest = levels.product;
    rest.assign(b.begin(), b.begin() + n);
    for (unsigned step = 0; step < n_steps; ++step) {
      work.resize(step > 0 ? n : 0);
      double *change = step > 0 ? work.data() : x.data();
      matrix.sweep_from_zero(rest.data(), change);
      matrix.subtract_remote(change, rest.data());
      std::transform(work.begin(), work.end(), x.begin(), x.begin(), std::plus<>());
    }
    for (std::size_t i = 0; i < n; ++i)
      levels.product[i] = matrix.mask[i] * (b[i] - rest[i]);
    levels.swept = &x;
  }

  void smooth(unsigned level, LevelVector &x, const LevelVector &b) const override {
    for (unsigned step = 0; step < n_steps; ++step) {
      work.assign(b.begin(), b.end());
      levels.at(level).sweep_backward(work.data(), x.data());
    }
  }

private:
  const Hierarchy &levels;
  unsigned n_steps;
  mutable Vector work;
};

/// Every rank factorizes the whole coarsest matrix.
class CoarseSolver : public dealii::MGCoarseGridBase<LevelVector> {
public:
  CoarseSolver(const Matrix &matrix, unsigned n_components)
      : layout(matrix.range()), factor(gathered(matrix), n_components) {}

  void operator()(unsigned /*level*/, LevelVector &x, const LevelVector &b) const override {
    Vector whole(layout.size());
    std::copy_n(b.data(), layout.n_owned(), whole.begin() + layout.first());
    layout.communicator().sum(whole.data(), whole.size());
    factor.solve(whole.data());
    std::copy_n(whole.begin() + layout.first(), layout.n_owned(), x.data());
  }

private:
  static Rows gathered(const Matrix &matrix) {
    const Communicator &ranks = matrix.range().communicator();
    const Rows own = rows_of(matrix);
    std::vector<int> lengths(own.size());
    std::transform(own.starts.begin() + 1, own.starts.end(), own.starts.begin(), lengths.begin(),
                   std::minus<>());
    Rows all{{0}, ranks.gather(own.columns), ranks.gather(own.values)};
    for (const int length : ranks.gather(lengths))
      all.starts.push_back(all.starts.back() + length);
    return all;
  }

  Layout layout;
  Cholesky factor;
};

/// One level's mortar basis and truncation.
struct LevelBasis {
  Matrix to_nodal;
  Vector is_jump;
  Vector is_free;
};

/// The coarse level has a mortar basis of its own. Its jumps are interpolated to fine jumps, and
/// its nodal values to the other fine unknowns, so a coarse function without a jump has none on the
/// fine level either. Returns the prolongation and replaces `basis` by the coarse one.
Matrix coarsen(const Coarsening &coarsening, int n_components, LevelBasis &basis) {
  const Matrix &nodal = coarsening.prolongation;
  const Layout &fine = nodal.range();
  const Layout &coarse = nodal.domain();
  const auto fine_dof = [&](int dof) {
    return coarsening.kept[dof / n_components] * n_components + dof % n_components;
  };
  LevelBasis next{
      Matrix(coarse, fine,
             [&](int dof, Rows &row) { basis.to_nodal.append_row(fine_dof(dof), 1, row); }) *
          nodal,
      {},
      {}};
  for (int dof = 0; dof < coarse.n_owned(); ++dof) {
    next.is_jump.push_back(basis.is_jump[fine_dof(dof)]);
    next.is_free.push_back(basis.is_free[fine_dof(dof)]);
  }
  const Matrix of_values = nodal * (next.to_nodal * Matrix::diagonal(coarse, next.is_free));
  Vector free_jumps = next.is_free;
  std::transform(free_jumps.begin(), free_jumps.end(), next.is_jump.begin(), free_jumps.begin(),
                 std::multiplies<>());
  const Matrix of_jumps = nodal * Matrix::diagonal(coarse, free_jumps);
  Matrix prolongation(fine, coarse, [&](int dof, Rows &row) {
    if (basis.is_free[dof] != 0)
      (basis.is_jump[dof] != 0 ? of_jumps : of_values).append_row(dof, 1, row);
  });
  basis = std::move(next);
  return prolongation;
}

class GeometricMultigrid : public Correction {
public:
  GeometricMultigrid(const CorrectionInput &input, const std::vector<Coarsening> &sequence)
      : matrices(levels), transfer(levels), smoother(levels, input.n_smoothing_steps),
        coarse_solver(build_levels(input, sequence), input.context.bodies.n_components),
        multigrid(matrices, coarse_solver, transfer, smoother, smoother) {}

  void cycle(const LevelOperator &current, const Vector &b, Vector &x) override {
    levels.finest = &current;
    const unsigned top = levels.coarse.size();
    multigrid.defect.resize(0, top);
    for (unsigned level = 0; level <= top; ++level)
      multigrid.defect[level].reinit(std::max<std::size_t>(levels.at(level).mask.size(), 1));
    std::copy_n(b.begin(), current.mask.size(), multigrid.defect[top].begin());
    multigrid.vcycle();
    for (std::size_t i = 0; i < current.mask.size(); ++i)
      x[i] = current.mask[i] * multigrid.solution[top][i];
  }

private:
  /// Returns the coarsest matrix.
  Matrix build_levels(const CorrectionInput &input, const std::vector<Coarsening> &sequence) {
    const Linearization &lagged = input.lagged;
    const unsigned n = input.context.bodies.n_components;
    const MortarBasis mortar(input.context, lagged.map);
    LevelBasis basis{mortar.to_nodal(), mortar.jump_mask(), mortar.free_mask()};
    NodeBlocks stiffness = lagged.compliance.inverse();
    for (const auto &[node, dof] : mortar.nodes)
      for (unsigned k = 0; k < n; ++k)
        if (is_truncated(lagged.compliance.diagonal[node * n + k], lagged.nodal_compliances[node]))
          basis.is_free[dof + k] = 0;

    const Matrix to_nodal = basis.to_nodal;
    const int size = static_cast<int>(n);
    const Matrix hessian = mortar.place(stiffness).in_blocks(size);
    if (sequence.empty())
      return constrained(
          Matrix::sum({{1, galerkin_product({{input.bulk, to_nodal}}, size)}, {1, hessian}}),
          basis.is_free);
    Matrix galerkin = input.bulk;
    for (const Coarsening &coarsening : sequence) {
      const Matrix prolongation = coarsen(coarsening, size, basis);
      galerkin = levels.coarse.empty()
                     ? galerkin_product(
                           {{input.bulk, to_nodal * prolongation}, {hessian, prolongation}}, size)
                     : galerkin_product({{galerkin, prolongation}}, size);
      levels.coarse
          .insert(levels.coarse.begin(), LevelOperator({{1, galerkin}}, size, input.is_single))
          ->mask = basis.is_free;
      levels.coarse.front().update();
      levels.prolongations.insert(levels.prolongations.begin(), prolongation);
      levels.restrictions.insert(levels.restrictions.begin(), prolongation.transposed());
    }
    return constrained(galerkin, basis.is_free);
  }

  Hierarchy levels;
  LevelMatrices matrices;
  Transfer transfer;
  GaussSeidel smoother;
  CoarseSolver coarse_solver;
  dealii::Multigrid<LevelVector> multigrid;
};

} // namespace

std::unique_ptr<Correction> make_geometric_multigrid(const CorrectionInput &input,
                                                     const std::vector<Coarsening> &sequence) {
  return std::make_unique<GeometricMultigrid>(input, sequence);
}

} // namespace faultnet
