#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace faultnet {

/// A file open for appending, whose every failure is a RunError with the system's reason.
class File {
public:
  /// Opens or creates the file and cuts it back to `size` bytes.
  explicit File(std::filesystem::path path, std::size_t size = 0);
  File(const File &) = delete;
  File &operator=(const File &) = delete;
  ~File();

  void append(std::string_view bytes);

  /// Returns once the content would survive a power cut.
  void synchronize();

  std::size_t size() const { return n_bytes; }

private:
  [[noreturn]] void fail() const;

  std::filesystem::path path;
  int descriptor;
  std::size_t n_bytes;
};

/// Makes a closed file or a directory's entries survive a power cut.
void synchronize(const std::filesystem::path &path);

/// Writes and synchronizes `<path>.partial`, for the caller to rename. Leaves nothing on failure.
std::filesystem::path write_partial(const std::filesystem::path &path, std::string_view bytes);

/// Readers see the old content or the new, never a part.
void write_atomically(const std::filesystem::path &path, std::string_view bytes);

/// Empty if the file cannot be read.
std::string read_bytes(const std::filesystem::path &path);

} // namespace faultnet
