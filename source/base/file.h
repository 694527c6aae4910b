#pragma once

#include <cstdint>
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

  /// Overwrites the first bytes.
  void overwrite_start(std::string_view bytes) const;

  /// Gives the descriptor back to the system. The next use opens the file again.
  void close();

  std::size_t size() const { return n_bytes; }

private:
  int reopened();
  [[noreturn]] void fail() const;

  std::filesystem::path path;
  int descriptor;
  std::size_t n_bytes;
};

/// Makes a closed file or a directory's entries survive a power cut.
void synchronize(const std::filesystem::path &path);

/// Creates a directory and its missing parents so that they survive a power cut.
void create_durably(const std::filesystem::path &directory);

/// Renames a synchronized file so that its new name survives a power cut.
void rename_durably(const std::filesystem::path &from, const std::filesystem::path &to);

/// Readers see the old content or the new, never a part.
void write_atomically(const std::filesystem::path &path, std::string_view bytes);

/// Empty if the file cannot be read.
std::string read_bytes(const std::filesystem::path &path);

/// The CRC-32.
std::uint64_t checksum_of(std::string_view bytes);

} // namespace faultnet
