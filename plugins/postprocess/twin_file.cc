#include "twin_file.h"

#include <csignal>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utility>

namespace faultnet::plugins {
namespace {

namespace fs = std::filesystem;

/// Whether nobody would notice a change to the file. A reader may still have it open from before it
/// became the spare, and a backup may be a link to it.
bool is_private(const fs::path &file) {
  const int descriptor = open(file.c_str(), O_RDWR | O_NOFOLLOW | O_CLOEXEC);
  if (descriptor < 0)
    return false;
  // A lease is refused while the file is open elsewhere on this machine. Its holder is signalled if
  // the file is opened meanwhile, and SIGURG is harmless. HDF5's readers also hold a lock, which
  // other machines can see.
  fcntl(descriptor, F_SETSIG, SIGURG);
  const bool is_open = (fcntl(descriptor, F_SETLEASE, F_WRLCK) != 0 && errno == EAGAIN) ||
                       (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK);
  struct stat status {};
  const bool has_one_name = fstat(descriptor, &status) == 0 && status.st_nlink == 1;
  close(descriptor);
  return !is_open && has_one_name;
}

} // namespace

TwinFile::TwinFile(Output &output, std::string file_name)
    : output(output), name(std::move(file_name)), spare(output.path(name + ".spare")) {
  output.claim(name);
  output.claim(name + ".spare");
}

void TwinFile::update(const std::function<void(const std::string &, Start)> &write) {
  const bool uses_spare = std::exchange(has_spare, false) && is_private(spare);
  std::error_code link_error;
  output.replace(name, [&](const std::string &partial) {
    if (uses_spare)
      fs::rename(spare, partial);
    else
      fs::remove(spare);
    write(partial, uses_spare ? Start::spare : Start::nothing);
    fs::create_hard_link(path(), spare, link_error);
  });
  has_spare = !link_error;
}

void TwinFile::remove_spare() {
  has_spare = false;
  fs::remove(spare);
}

} // namespace faultnet::plugins
