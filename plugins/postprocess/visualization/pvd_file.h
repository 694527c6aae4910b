#pragma once

#include "../twin_file.h"

#include <faultnet/base/archive.h>

#include <optional>

namespace faultnet::plugins {

/// ParaView's list of the pictures and their times.
class PvdFile {
public:
  PvdFile(Output &output, const std::string &name);

  /// Lists a picture, given the files of its parts.
  void add(double time, const std::vector<std::string> &parts);

  /// A checkpoint holds only the list's length. A file that has lost entries, or lists lost files,
  /// gets a warning.
  void keep(Archive archive);

  std::optional<double> last_time() const;

  void finish();

private:
  void write();
  void read(std::size_t length);
  void check_parts() const;

  Output &output;
  TwinFile file;
  std::string entries;
  /// How much of the entries the file and its spare are known to have.
  std::size_t in_file = 0;
  std::size_t in_spare = 0;
  bool is_current = false;
};

} // namespace faultnet::plugins
