#include "postprocess/output_directory.h"

#include "base/format.h"
#include "base/home_directory.h"
#include "input/reader.h"

#include <faultnet/base/error.h>

#include <cstring>
#include <fcntl.h>
#include <fstream>
#include <iostream>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>
#include <utility>

namespace faultnet {
namespace {

namespace fs = std::filesystem;

/// Lists what a run has written, so that the next one leaves the user's own files alone.
const char *const manifest = ".outputs";

std::size_t size_of(const fs::path &file) {
  return fs::is_regular_file(file) ? fs::file_size(file) : 0;
}

/// Most descriptors are left to MPI, the libraries and the plugins.
std::size_t most_open_files() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  return limit.rlim_cur / 4;
}

} // namespace

fs::path OutputDirectory::locate(const Settings &top_level) {
  const std::string name = unquote(top_level.text("Output directory"));
  const fs::path expanded = expand_home(name);
  // Release 0.1.0 took a tilde for a folder's name. A run that it left there resumes there.
  std::error_code ignored;
  const bool is_left_there = top_level.choice("Resume computation") != "false" &&
                             fs::exists(fs::path(name) / "restart", ignored) &&
                             !fs::exists(expanded / "restart", ignored);
  return is_left_there ? fs::path(name) : expanded;
}

OutputDirectory::OutputDirectory(const Settings &top_level, const Communicator &ranks)
    : ranks(ranks), directory(locate(top_level)),
      place(top_level.locate("Output directory")), names{"log.txt", "parameters.prm", "restart"},
      on_terminal(isatty(STDOUT_FILENO) != 0) {
  // mpirun gives its ranks a terminal even when its own output goes to a file.
  on_terminal = on_terminal && std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr;
  std::error_code ignored;
  for (fs::path part = directory; part.has_relative_path(); part = part.parent_path())
    if (fs::exists(part, ignored) && !fs::is_directory(part, ignored))
      top_level.fail("Output directory", part.string() + " is a file. Name a directory.");
}

OutputDirectory::~OutputDirectory() {
  if (has_progress_line)
    std::cout << '\n';
  if (lock_descriptor >= 0)
    close(lock_descriptor);
}

void OutputDirectory::Appended::append(const std::string &text) {
  pending += text;
}

void OutputDirectory::Appended::set_header(const std::string &text) {
  if (file && text.size() != header.size())
    throw RunError("A postprocessor has changed the length of the header of '" + name + "'.");
  header = text;
  has_new_header = file.has_value();
}

void OutputDirectory::Appended::write_pending() {
  const std::string text = std::exchange(pending, {});
  if (!file)
    return;
  file->append(text);
  release();
  if (std::exchange(has_new_header, false))
    file->overwrite_start(header);
}

void OutputDirectory::Appended::release() {
  if (!stays_open)
    file->close();
}

void OutputDirectory::claim(const std::string &name) {
  const fs::path relative = fs::path(name).lexically_normal();
  if (relative.empty() || relative.is_absolute() || relative.begin()->string()[0] == '.')
    throw InputError("A postprocessor wants to write '" + name +
                     "'. A name must lie inside the output directory and not start with a dot.");
  names.insert(relative.begin()->string());
}

TextFile &OutputDirectory::text_file(const std::string &name, const std::string &header) {
  claim(name);
  for (const Appended &other : files)
    if (other.name == name)
      throw InputError("Two postprocessors want to write '" + name + "'. Choose one of them.");
  files.emplace_back().name = name;
  files.back().header = header;
  files.back().stays_open = files.size() <= most_open_files();
  return files.back();
}

void OutputDirectory::replace(const std::string &name,
                              const std::function<void(const std::string &)> &write) {
  const fs::path partial = path(name) + ".partial";
  const fs::path folder = partial.parent_path();
  create_durably(folder);
  // Otherwise this can wait for a checkpoint. But `write` may reuse the version before the last.
  if (replaced[folder].count(name) > 0)
    synchronize_folder(folder);
  try {
    fs::remove(partial);
    write(partial.string());
    synchronize(partial);
  } catch (const std::exception &) {
    std::error_code ignored;
    fs::remove(partial, ignored);
    throw;
  }
  fs::rename(partial, path(name));
  replaced[folder].insert(name);
}

void OutputDirectory::synchronize_folder(const fs::path &folder) {
  if (!std::exchange(replaced[folder], {}).empty() && fs::exists(folder))
    synchronize(folder);
}

void OutputDirectory::say(const std::string &line) {
  if (!ranks.is_root())
    return;
  std::cout << (has_progress_line ? "\r\033[K" : "") << line << std::endl;
  has_progress_line = false;
  log_only(line);
}

void OutputDirectory::show_progress(const std::string &line) {
  if (!on_terminal || !ranks.is_root())
    return say(line);
  std::cout << "\r\033[K" << line << std::flush;
  has_progress_line = true;
}

void OutputDirectory::lock() {
  ranks.on_root([&] {
    std::error_code error;
    try {
      create_durably(directory);
    } catch (const fs::filesystem_error &cause) {
      error = cause.code();
    }
    lock_descriptor = ::open(path(".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock_descriptor < 0)
      throw InputError(
          place + "\n  Cannot write there: " + (error ? error.message() : std::strerror(errno)) +
          ". Name another directory.");
    // The system drops the lock when a run dies. Some cluster file systems have no locks.
    if (flock(lock_descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw InputError(place +
                       "\n  Another run is writing there. Wait for it, or name another directory.");
  });
}

std::set<std::string> OutputDirectory::earlier_names() const {
  std::set<std::string> all = names;
  std::ifstream lines(path(manifest));
  for (std::string name; std::getline(lines, name);)
    if (!name.empty() && name[0] != '.' && name.find('/') == std::string::npos)
      all.insert(name);
  return all;
}

void OutputDirectory::move_earlier_run_aside() {
  unsigned number = 1;
  while (fs::exists(path("earlier-" + std::to_string(number))))
    ++number;
  const fs::path target = path("earlier-" + std::to_string(number));
  std::set<std::string> all = earlier_names();
  // The checkpoints go first, so that a run killed here is not resumed without its files.
  std::vector<std::string> order = {"restart"};
  order.insert(order.end(), all.begin(), all.end());
  for (const std::string &name : order)
    if (fs::exists(fs::symlink_status(path(name)))) {
      fs::create_directory(target);
      fs::rename(path(name), target / name);
    }
  fs::remove(path(manifest));
  if (!fs::exists(target))
    return;
  synchronize(target);
  say("The earlier run's files have been moved to " + target.string() + ".");
}

void OutputDirectory::check_resumable(const Appended &appended) const {
  std::string start(appended.header.size(), ' ');
  std::ifstream(path(appended.name), std::ios::binary)
      .read(start.data(), static_cast<std::streamsize>(start.size()));
  if (size_of(path(appended.name)) < appended.first_size || start != appended.header)
    throw InputError(place + "\n  " + path(appended.name) +
                     " is shorter than the checkpoint says, or has another header. "
                     "Restore it, or move it away to let the run start it anew.");
}

void OutputDirectory::open(bool is_resumed) {
  ranks.on_root([&] {
    for (Appended &appended : files) {
      if (appended.first_size > 0 && !fs::exists(path(appended.name))) {
        say("Warning: " + path(appended.name) + " is gone, so the run starts it anew.");
        appended.first_size = 0;
      }
      if (appended.first_size > 0)
        check_resumable(appended);
    }
    if (!is_resumed)
      move_earlier_run_aside();
    const std::set<std::string> all = earlier_names();
    write_atomically(path(manifest), join({all.begin(), all.end()}, "\n") + "\n");
    log.file.emplace(path("log.txt"), size_of(path("log.txt")));
    std::set<fs::path> folders = {directory};
    for (Appended &appended : files) {
      create_durably(*folders.insert((directory / appended.name).parent_path()).first);
      appended.file.emplace(path(appended.name), appended.first_size);
      if (appended.first_size == 0)
        appended.file->append(appended.header);
      appended.release();
    }
    for (const fs::path &folder : folders)
      synchronize(folder);
  });
  flush();
}

void OutputDirectory::flush() {
  ranks.agree_on_errors([&] {
    log.write_pending();
    for (Appended &appended : files)
      appended.write_pending();
  });
}

void OutputDirectory::serialize(Archive archive) {
  if (!archive.is_loading())
    flush();
  ranks.agree_on_errors([&] {
    for (const auto &entry : replaced)
      synchronize_folder(entry.first);
  });
  ranks.on_root([&] {
    for (Appended &appended : files) {
      if (appended.file) {
        appended.file->synchronize();
        appended.release();
        appended.first_size = appended.file->size();
      }
      if (!archive.is_loading() || archive.contains(appended.name))
        archive.keep(appended.name, appended.first_size);
    }
  });
}

} // namespace faultnet
