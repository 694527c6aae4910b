#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace faultnet::plugins {

/// An HDF5 file whose datasets grow along their first dimension. Failures are RunErrors.
class HistoryFile {
public:
  /// Opens the file, or creates it with its format's version, if the disk has room for it to grow.
  HistoryFile(std::string file_path, std::size_t growth);
  HistoryFile(const HistoryFile &) = delete;
  HistoryFile &operator=(const HistoryFile &) = delete;
  ~HistoryFile();

  /// The length of the shortest of a file's datasets; zero if one cannot be read.
  static std::size_t n_rows(const std::string &path, const std::vector<std::string> &names);

  /// Makes `values` the rows from `first` on, and the last ones. `shape` is that of one row.
  void write_rows(const std::string &name, std::size_t first, const std::vector<std::size_t> &shape,
                  const std::vector<double> &values);
  void write_rows(const std::string &name, std::size_t first, const std::vector<std::size_t> &shape,
                  const std::vector<float> &values);

  void close();

private:
  std::int64_t check(std::int64_t result) const;
  template <typename Number>
  void write(const std::string &name, std::size_t first, const std::vector<std::size_t> &shape,
             const std::vector<Number> &values);

  std::string path;
  std::int64_t file = -1;
};

} // namespace faultnet::plugins
