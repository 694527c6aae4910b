#pragma once

#include "stepping/quasi_dynamic_equation.h"

namespace faultnet {

/// Saves and loads the vectors of a QuasiDynamicEquation, for any number of ranks. They are stored
/// whole, with a list that tells which control each entry is. Collective throughout.
class QuasiDynamicArchive {
public:
  /// Whether a checkpoint with these shared records lists its controls by their numbers on one
  /// rank, as those of faultnet 0.1.0 do. It can only be resumed on one.
  static bool needs_one_rank(const Archive &evolution);

  /// Keeps that list. Throws an InputError if a checkpoint has other controls.
  QuasiDynamicArchive(const QuasiDynamicEquation &equation, Archive shared);

  /// For a vector of the equation's, or for its controls alone. It must have its size already.
  void keep(const std::string &name, Vector &values);

  /// Whether the checkpoint also has the slip at the edges of contact, which is left out. Its rates
  /// then do not fit its vector.
  bool has_surplus() const { return n_stored > n_controls; }

private:
  void match_keys(const std::vector<std::uint64_t> &own_keys);
  void match_numbers(const std::vector<int> &own_numbers);

  const QuasiDynamicEquation &equation;
  const Communicator &ranks;
  Archive archive;
  /// The controls in the checkpoint and in the model, on all ranks.
  std::size_t n_stored = 0, n_controls = 0;
  /// The place of each of this rank's in a stored vector.
  std::vector<std::size_t> places;
};

} // namespace faultnet
