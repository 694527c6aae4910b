#pragma once

#include <faultnet/postprocess/output.h>

#include <filesystem>

namespace faultnet::plugins {

/// A growing file that cannot be appended to in one safe write, such as HDF5 or XML. An update goes
/// into a spare, which then changes places with the file. So the file is whole at any time, and
/// each addition is written twice, however large the file is.
class TwinFile {
public:
  /// What an update starts from.
  enum class Start {
    /// The file as it was before the previous update.
    spare,
    /// Nothing. This is so on the first two updates, and when the spare is still in use.
    nothing
  };

  /// Claims the file and its spare, so call it in a postprocessor's constructor.
  TwinFile(Output &output, std::string name);

  std::string path() const { return output.path(name); }

  /// Has `write` bring the file at the path that it is given up to date.
  void update(const std::function<void(const std::string &, Start)> &write);

  /// Frees the spare's room on the disk.
  void remove_spare();

private:
  Output &output;
  std::string name;
  std::filesystem::path spare;
  /// One that an earlier run left is of unknown content.
  bool has_spare = false;
};

} // namespace faultnet::plugins
