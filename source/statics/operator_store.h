#pragma once

#include "algebra/packed_blocks.h"
#include "statics/static_unknowns.h"

#include <filesystem>

namespace faultnet {

/// A condensed stiffness, whole, in the order of its clusters. Rows and columns are scaled.
struct CondensedOperator {
  static constexpr int n_error_samples = 8;

  Vector diagonal;
  /// A column for each sample. The norm of its transpose times a vector is about the root mean
  /// square of the errors that the blocks make in the tractions.
  Vector error_sketch;
  packed::Stream blocks;
};

/// The file of one condensed operator; doc/static-bodies.md has its format. Only the first rank
/// touches it. Collective throughout.
class OperatorStore {
public:
  /// The file is named after all that the operator is made from: the nodes, the unknowns' roles,
  /// and the stiffness matrix itself. So a change of mesh or material is noticed down to about 1e-7
  /// of one cell's stiffness, and nothing else matters. No `folder` means the user's cache.
  OperatorStore(const std::filesystem::path &folder, const StaticUnknowns &unknowns,
                double accuracy);

  bool exists() const;

  /// Nothing if the file is damaged, or is not that of this operator.
  std::optional<CondensedOperator> read() const;

  /// Returns what went wrong, if anything. In the cache, the files that have gone unused
  /// for longest make room.
  std::string write(const CondensedOperator &condensed) const;

  const std::uint64_t key;
  const std::filesystem::path path;

private:
  Communicator ranks;
  bool is_cache;
};

} // namespace faultnet
