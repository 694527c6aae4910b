#include "algebra/clusters.h"
#include "algebra/packed_blocks.h"
#include "base/threads.h"
#include "statics/static_method.h"
#include "support/rig.h"
#include "support/vectors.h"

#include <hwy/targets.h>

#include <set>

namespace faultnet::tests {
namespace {

using Part = StaticStiffness::Part;
using Role = StaticUnknowns::Role;

DenseMatrix random_matrix(int n_rows, int n_columns, std::mt19937 &random) {
  DenseMatrix matrix(n_rows, n_columns);
  for (int j = 0; j < n_columns; ++j)
    std::copy_n(random_vector(n_rows, random).begin(), n_rows, matrix.column(j));
  return matrix;
}

double length(const Vector &x) {
  return std::sqrt(local_dot(x.data(), x.data(), x.size()));
}

/// The stiffness of a held model, by one method.
struct Statics {
  Statics(const Overrides &model, const std::string &method, double accuracy)
      : rig(blocks, model + Overrides{"Time integration/Model name=quasi-dynamic",
                                      "Faults/Locked segments=x > 0.9",
                                      "Solver/Static bodies/Operator store=none",
                                      "Solver/Static bodies/Method=" + method,
                                      "Solver/Static bodies/Accuracy=" + text(accuracy)}),
        unknowns(rig.bulk, rig.faults, rig.state().map), chosen(rig.settings, unknowns, 0, {}),
        stiffness(chosen.make_stiffness(false)) {}

  /// `values` for the unknowns of one role, and zero for the others.
  Vector only(Role role, Vector values) const {
    for (std::size_t j = 0; j < values.size(); ++j)
      values[j] = unknowns.kept[j].role == role ? values[j] : 0;
    return values;
  }

  Rig rig;
  StaticUnknowns unknowns;
  StaticMethod chosen;
  std::unique_ptr<StaticStiffness> stiffness;
};

const Overrides antiplane = {"Deformation=antiplane", "Boundary bottom/Velocity=0",
                             "Mesh/Global refinements=5"};
const Overrides plane = {"Boundary bottom/Velocity=0; 0", "Boundary top/Velocity=free; 0",
                         "Faults/Normal stress=coupled", "Mesh/Global refinements=3",
                         "Mesh/Polynomial degree=3"};
const Overrides solid = {"Dimension=3", "Boundary bottom/Velocity=0; 0; 0",
                         "Faults/Normal stress=coupled", "Mesh/Global refinements=2"};

} // namespace

TEST_CASE("Packed blocks keep their products to the tolerance, with every instruction set") {
  const double tolerance = GENERATE(1e-13, 1e-6, 1e-2);
  std::mt19937 random(7);
  const DenseMatrix dense = random_matrix(40, 24, random);
  LowRank factors{{}, random_matrix(56, 12, random), random_matrix(16, 12, random)};
  orthonormalize(factors.left);
  orthonormalize(factors.right);
  for (int k = 0; k < 12; ++k)
    factors.weights.push_back(std::pow(0.1, k));
  packed::Stream stream;
  packed::append({0, {24, 64}, {0, 24}, tolerance}, dense, stream);
  packed::append({0, {16, 72}, {0, 16}, tolerance}, factors, stream);

  DenseMatrix whole(72, 72);
  for (int j = 0; j < 24; ++j)
    std::copy_n(dense.column(j), 40, whole.column(j) + 24);
  for (int k = 0; k < 12; ++k)
    for (int j = 0; j < 16; ++j)
      for (int i = 0; i < 56; ++i)
        whole(16 + i, j) += factors.weights[k] * factors.left(i, k) * factors.right(j, k);
  const Vector x = random_vector(72, random);
  Vector exact(72);
  whole.apply_add(1, x.data(), exact.data());
  for (int j = 0; j < 72; ++j)
    exact[j] += local_dot(whole.column(j), x.data(), x.size());
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    Vector y(72);
    packed::multiply_add(stream.data(), stream.data() + stream.size(), x.data(), y.data());
    CHECK(largest_difference(y, exact) < tolerance * length(x));
  }
  hwy::SetSupportedTargetsForTest(0);
  const std::size_t n_numbers = 40 * 24 + 12 * (56 + 16);
  CHECK(stream.size() * sizeof(packed::Line) < n_numbers * (tolerance > 1e-3   ? 3
                                                            : tolerance > 1e-7 ? 5
                                                                               : 9));
}

TEST_CASE(
    "Dense products and divisions are right for any size and instruction set, on two threads") {
  const auto [height, depth, width] =
      GENERATE(std::array{1, 1, 1}, std::array{25, 300, 9}, std::array{150, 7, 800});
  std::mt19937 random(height);
  const DenseMatrix left = random_matrix(height, depth, random);
  const DenseMatrix right = random_matrix(depth, width, random);
  DenseMatrix exact(height, width);
  for (int j = 0; j < width; ++j)
    left.apply_add(-2, right.column(j), exact.column(j));
  const auto entries = [](const DenseMatrix &matrix) {
    return Vector(matrix.column(0), matrix.column(matrix.n_columns()));
  };
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    DenseMatrix product(height, width);
    add_product(-2, left, right, Transposed::neither, product);
    CHECK(largest_difference(entries(product), entries(exact)) < 1e-11);
  }
  hwy::SetSupportedTargetsForTest(0);

  // L^-1 (L L^T) L^-T is the identity.
  DenseMatrix square = left.times_own_transpose();
  for (int i = 0; i < height; ++i)
    square(i, i) += 1;
  std::vector<DenseMatrix> results(200, square);
  set_n_threads(2);
  run_in_parallel(results.size(), [&](std::size_t k) {
    const InverseFactor lower(square);
    lower.divide_from_left(results[k]);
    lower.divide_from_right(results[k]);
  });
  set_n_threads(1);
  DenseMatrix identity(height, height);
  for (int i = 0; i < height; ++i)
    identity(i, i) = 1;
  for (const DenseMatrix &result : results)
    REQUIRE(largest_difference(entries(result), entries(identity)) < 1e-11);
}

TEST_CASE("Sampling finds a matrix's rank, or says that it is too high") {
  const int rank = GENERATE(0, 3, 16, 29, 60);
  std::mt19937 random(rank);
  DenseMatrix matrix = random_matrix(120, 88, random);
  std::transform(matrix.column(0), matrix.column(88), matrix.column(0),
                 [](double x) { return 1e-10 * x; });
  const DenseMatrix left = random_matrix(120, rank, random);
  const DenseMatrix right = random_matrix(88, rank, random);
  add_product(1, left, right, Transposed::right, matrix);
  const auto times = [&](const DenseMatrix &x, bool is_transposed) {
    DenseMatrix y(is_transposed ? 88 : 120, x.n_columns());
    add_product(1, matrix, x, is_transposed ? Transposed::left : Transposed::neither, y);
    return y;
  };
  LowRank factors =
      approximate({120, 88, times}, 1e-6, 48, 4, 1).value_or(LowRank{Vector(1), {}, {}});
  REQUIRE(static_cast<int>(factors.weights.size()) == (rank > 48 ? 1 : (rank + 3) / 4 * 4));
  if (rank > 48)
    return;
  for (int k = 0; k < factors.left.n_columns(); ++k)
    for (int i = 0; i < 120; ++i)
      factors.left(i, k) *= factors.weights[k];
  add_product(-1, factors.left, factors.right, Transposed::right, matrix);
  CHECK(length({matrix.column(0), matrix.column(88)}) < 1e-6);
}

TEST_CASE("Clusters do not depend on the order of their members") {
  std::mt19937 random(3);
  std::vector<Clusters::Member> members;
  for (unsigned key = 0; key < 333; ++key)
    members.push_back(
        {key % 2, {static_cast<double>(random() % 9), static_cast<double>(random() % 5), 0}, key});
  const Clusters first(members, 3);
  std::shuffle(members.begin(), members.end(), random);
  const Clusters second(members, 3);
  for (std::size_t i = 0; i < members.size(); ++i)
    REQUIRE(second.numbers[i] == first.numbers[members[i].key]);
  CHECK(std::set(first.numbers.begin(), first.numbers.end()).size() == members.size());
}

TEST_CASE("The condensed operator gives the forces of a multigrid solve") {
  const Overrides model = GENERATE(antiplane, plane, solid);
  const double accuracy = GENERATE(1e-10, 1e-4);
  Statics condensed(model, "condensed", accuracy);
  Statics solved(model, "multigrid", 1e-12);
  const std::size_t n = condensed.unknowns.kept.size();
  const double largest =
      *std::max_element(solved.stiffness->diagonal.begin(), solved.stiffness->diagonal.end());
  std::mt19937 random(5);
  Vector x = random_vector(condensed.unknowns.n_controls, random);
  x.resize(n);
  CHECK(largest_difference(condensed.stiffness->times(x.data(), Part::all),
                           solved.stiffness->times(x.data(), Part::all)) < 5 * accuracy * largest);

  const Vector rough = condensed.stiffness->times(x.data(), Part::all);
  const Vector exact = solved.stiffness->times(x.data(), Part::all);
  Vector errors;
  for (std::size_t j = 0; j < n; ++j)
    if (const StaticUnknowns::Kept &kept = condensed.unknowns.kept[j]; kept.role != Role::given)
      errors.push_back((rough[j] - exact[j]) / kept.area);
  if (accuracy > 1e-6)
    CHECK(std::abs(std::log(condensed.stiffness->traction_error(x.data()).value() *
                            std::sqrt(errors.size()) / length(errors))) < std::log(2));

  const Vector slip = condensed.only(Role::frictional, x);
  Vector parts = condensed.stiffness->times(slip.data(), Part::within_friction);
  const Vector on_given = condensed.stiffness->times(slip.data(), Part::onto_given);
  CHECK(on_given == condensed.only(Role::given, on_given));
  std::transform(parts.begin(), parts.end(), on_given.begin(), parts.begin(), std::plus<>());
  CHECK(largest_difference(parts, solved.stiffness->times(slip.data(), Part::all)) <
        5 * accuracy * largest);

  // However coarse the accuracy, a uniform slip may go on for ever.
  Vector uniform(n);
  for (std::size_t j = 0; j < n; ++j)
    uniform[j] = condensed.unknowns.kept[j].mode == 0 ? 1 : 0;
  CHECK(largest_difference(condensed.stiffness->times(uniform.data(), Part::all),
                           solved.stiffness->times(uniform.data(), Part::all)) < 1e-10 * largest);

  Vector unit(n);
  unit[7] = 1;
  CHECK(std::abs(condensed.stiffness->diagonal[7] /
                     solved.stiffness->times(unit.data(), Part::all)[7] -
                 1) < 1e-9);
}

TEST_CASE("A series of multigrid solves does not drift") {
  Statics statics(solid, "multigrid", 1e-5);
  std::mt19937 random(6);
  const std::size_t n = statics.unknowns.n_controls;
  Vector x(statics.unknowns.kept.size());
  Vector forces;
  for (int stage = 0; stage < 40; ++stage) {
    const Vector change = random_vector(n, random);
    for (std::size_t j = 0; j < n; ++j)
      x[j] += std::pow(0.7, stage) * change[j];
    forces = statics.stiffness->follow(x);
  }
  const Vector exact = Statics(solid, "condensed", 1e-12).stiffness->times(x.data(), Part::all);
  CHECK(largest_difference(forces, exact) < 1e-10 * length(exact));
}

} // namespace faultnet::tests
