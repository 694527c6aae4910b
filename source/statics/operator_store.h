#pragma once

#include "algebra/packed_blocks.h"
#include "statics/static_unknowns.h"

#include <filesystem>

namespace faultnet {

/// A condensed stiffness, whole, in the order of its clusters.
struct CondensedOperator {
  Vector diagonal;
  packed::Stream blocks;
};

/// The file of one condensed operator; doc/static-bodies.md has its format. Only the first rank
/// touches it. Collective throughout.
class OperatorStore {
public:
  /// The user's cache folder for operators, or nothing if there is no home.
  static std::filesystem::path default_folder();

  /// The file is named after all that the operator is made from: the nodes, the unknowns' roles,
  /// and the stiffness matrix itself. So no change of mesh or material can go unnoticed, and
  /// nothing else matters.
  OperatorStore(const std::filesystem::path &folder, const StaticUnknowns &unknowns,
                double accuracy);

  bool exists() const;

  /// Nothing if the file is damaged, or is not that of this operator.
  std::optional<CondensedOperator> read() const;

  /// Returns what went wrong, if anything. In the default folder, the files that have gone unused
  /// for longest make room.
  std::string write(const CondensedOperator &condensed) const;

  const std::uint64_t key;
  const std::filesystem::path path;

private:
  Communicator ranks;
};

} // namespace faultnet
