#include "base/file.h"

#include <faultnet/base/error.h>

#include <cstring>
#include <fcntl.h>
#include <fstream>
#include <sstream>
#include <unistd.h>

namespace faultnet {
namespace {

[[noreturn]] void fail_to_write(const std::filesystem::path &path, int reason) {
  throw RunError("Cannot write " + path.string() + ": " + std::strerror(reason) + ".");
}

// Some file systems have no fsync, and say so with EINVAL.
bool try_synchronize(int descriptor) {
  return fsync(descriptor) == 0 || errno == EINVAL;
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
    close(descriptor);
    fail_to_write(path, reason);
  }
}

File::~File() {
  close(descriptor);
}

void File::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR)
      continue;
    if (written < 0)
      fail();
    bytes.remove_prefix(written);
    n_bytes += written;
  }
}

void File::synchronize() {
  if (!try_synchronize(descriptor))
    fail();
}

void File::fail() const {
  fail_to_write(path, errno);
}

void synchronize(const std::filesystem::path &path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    fail_to_write(path, errno);
  const int reason = try_synchronize(descriptor) ? 0 : errno;
  close(descriptor);
  if (reason != 0)
    fail_to_write(path, reason);
}

std::filesystem::path write_partial(const std::filesystem::path &path, std::string_view bytes) {
  std::filesystem::path partial = path.string() + ".partial";
  try {
    File file(partial);
    file.append(bytes);
    file.synchronize();
  } catch (const RunError &) {
    std::error_code ignored;
    std::filesystem::remove(partial, ignored);
    throw;
  }
  return partial;
}

void write_atomically(const std::filesystem::path &path, std::string_view bytes) {
  std::filesystem::rename(write_partial(path, bytes), path);
}

std::string read_bytes(const std::filesystem::path &path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

} // namespace faultnet
