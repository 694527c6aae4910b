#include "base/file.h"

#include <faultnet/base/error.h>

#include <cstring>
#include <fcntl.h>
#include <fstream>
#include <sstream>
#include <unistd.h>
#include <utility>
#include <zlib.h>

namespace faultnet {
namespace {

[[noreturn]] void fail_to_write(const std::filesystem::path &path, int reason) {
  throw RunError("Cannot write " + path.string() + ": " + std::strerror(reason) + ".");
}

// Some file systems have no fsync, and say so with EINVAL.
bool try_synchronize(int descriptor) {
  return fsync(descriptor) == 0 || errno == EINVAL;
}

std::filesystem::path folder_of(const std::filesystem::path &path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

} // namespace

File::File(std::filesystem::path file_path, std::size_t size)
    : path(std::move(file_path)),
      descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)),
      n_bytes(size) {
  if (descriptor < 0)
    fail();
  if (std::filesystem::is_regular_file(path) &&
      ftruncate(descriptor, static_cast<off_t>(size)) != 0) {
    const int reason = errno;
    close();
    fail_to_write(path, reason);
  }
}

File::~File() {
  close();
}

void File::close() {
  if (descriptor >= 0)
    ::close(std::exchange(descriptor, -1));
}

int File::reopened() {
  if (descriptor < 0)
    descriptor = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (descriptor < 0)
    fail();
  return descriptor;
}

void File::overwrite_start(std::string_view bytes) const {
  std::fstream stream(path, std::ios::binary | std::ios::in | std::ios::out);
  // A file that the user has removed is not missed until the run resumes.
  if (!(stream << bytes << std::flush) && errno != ENOENT)
    fail();
}

void File::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(reopened(), bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR)
      continue;
    if (written < 0)
      fail();
    bytes.remove_prefix(written);
    n_bytes += written;
  }
}

void File::synchronize() {
  if (!try_synchronize(reopened()))
    fail();
}

void File::fail() const {
  fail_to_write(path, errno);
}

void synchronize(const std::filesystem::path &path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  // A folder may be open for writing only, and then offers no way to do this.
  if (descriptor < 0 && errno == EACCES)
    return;
  if (descriptor < 0)
    fail_to_write(path, errno);
  const int reason = try_synchronize(descriptor) ? 0 : errno;
  close(descriptor);
  if (reason != 0)
    fail_to_write(path, reason);
}

void create_durably(const std::filesystem::path &directory) {
  if (std::filesystem::is_directory(directory))
    return;
  create_durably(folder_of(directory));
  std::filesystem::create_directory(directory);
  synchronize(folder_of(directory));
}

void rename_durably(const std::filesystem::path &from, const std::filesystem::path &to) {
  std::filesystem::rename(from, to);
  synchronize(folder_of(to));
}

void write_atomically(const std::filesystem::path &path, std::string_view bytes) {
  const std::filesystem::path partial = path.string() + ".partial";
  try {
    File file(partial);
    file.append(bytes);
    file.synchronize();
  } catch (const RunError &) {
    std::error_code ignored;
    std::filesystem::remove(partial, ignored);
    throw;
  }
  rename_durably(partial, path);
}

std::string read_bytes(const std::filesystem::path &path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

std::uint64_t checksum_of(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const unsigned char *>(bytes.data()), bytes.size());
}

} // namespace faultnet
