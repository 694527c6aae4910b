#pragma once

#include "bulk/bodies.h"

#include <faultnet/base/archive.h>

#include <filesystem>

namespace faultnet {

struct Checkpoint {
  Archive::Records shared;
  /// Each record is a vector over this rank's unknowns, or empty. But one whose name ends in "by
  /// cell" is a list, which comes back joined with those of other ranks if the partition is new.
  Archive::Records nodal;
};

/// Keeps the two newest checkpoints in a directory; doc/long-jobs.md has the format. Collective.
class CheckpointStore {
public:
  CheckpointStore(std::filesystem::path directory, const Bodies &bodies);

  /// One that can only list checkpoints and read their shared parts.
  CheckpointStore(std::filesystem::path directory, const Communicator &ranks);

  void write(std::size_t step, Checkpoint checkpoint);

  /// The steps that have a checkpoint, newest first.
  std::vector<std::size_t> steps() const;

  /// The shared part, if all files are whole. Throws an InputError if a later faultnet wrote them.
  std::optional<Archive::Records> read_shared(std::size_t step) const;

  /// Works on any number of ranks, for the same mesh.
  Archive::Records read_nodal(std::size_t step);

  std::filesystem::path folder(std::size_t step) const;

  /// Tells meshes apart, whatever the number of ranks.
  std::uint64_t mesh_fingerprint() const;

  /// The step of the checkpoint that was last written or read.
  std::optional<std::size_t> last_step;

private:
  std::filesystem::path directory;
  const Communicator &ranks;
  unsigned n_components;
  std::vector<std::uint64_t> keys;
};

} // namespace faultnet
