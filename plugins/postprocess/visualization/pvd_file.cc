#include "pvd_file.h"

#include <faultnet/base/error.h>

#include <cstring>
#include <fstream>
#include <iomanip>
#include <sstream>
#include <utility>

namespace faultnet::plugins {
namespace {

const std::string head =
    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
const std::string tail = "</Collection>\n</VTKFile>\n";
const std::string entry_start = "<DataSet timestep=\"";
const std::string file_start = "\" file=\"";
const std::string entry_end = "\"/>";

} // namespace

PvdFile::PvdFile(Output &output, const std::string &name) : output(output), file(output, name) {}

void PvdFile::add(double time, const std::vector<std::string> &parts) {
  std::ostringstream lines;
  for (std::size_t part = 0; part < parts.size(); ++part)
    lines << entry_start << std::setprecision(17) << time << "\" part=\"" << part << file_start
          << parts[part] << entry_end << '\n';
  entries += lines.str();
  write();
}

void PvdFile::write() {
  file.update([&](const std::string &path, TwinFile::Start start) {
    const std::size_t kept = start == TwinFile::Start::spare ? in_spare : 0;
    if (kept > 0)
      std::filesystem::resize_file(path, head.size() + kept);
    std::ofstream stream(path, std::ios::binary | (kept > 0 ? std::ios::app : std::ios::trunc));
    if (!(stream << (kept > 0 ? "" : head) << std::string_view(entries).substr(kept) << tail
                 << std::flush))
      throw RunError("Cannot write " + path + ": " + std::strerror(errno) + ".");
  });
  in_spare = std::exchange(in_file, entries.size());
  is_current = true;
}

void PvdFile::keep(Archive archive) {
  std::size_t length = entries.size();
  // Release 0.1.0 stored the whole list.
  if (archive.is_loading() && archive.contains("entries")) {
    archive.keep("entries", entries);
  } else {
    archive.keep("list length", length);
    if (archive.is_loading())
      read(length);
  }
  if (archive.is_loading())
    check_parts();
}

void PvdFile::read(std::size_t length) {
  std::ifstream lines(file.path(), std::ios::binary);
  for (std::string line; entries.size() < length && std::getline(lines, line);)
    if (line.rfind(entry_start, 0) == 0 && line.rfind(entry_end) == line.size() - entry_end.size())
      entries += line + '\n';
  if (entries.size() < length)
    output.say("Warning: " + file.path() +
               " lists fewer pictures than the checkpoint says. The others stay unlisted.");
}

void PvdFile::check_parts() const {
  for (std::size_t at = entries.find(file_start); at != std::string::npos;
       at = entries.find(file_start, at)) {
    at += file_start.size();
    const std::string part = output.path(entries.substr(at, entries.find('"', at) - at));
    if (!std::filesystem::exists(part))
      return output.say("Warning: " + file.path() + " lists pictures that are gone, such as " +
                        part + ".");
  }
}

std::optional<double> PvdFile::last_time() const {
  const std::size_t at = entries.rfind(entry_start);
  if (at == std::string::npos)
    return std::nullopt;
  return std::strtod(&entries[at + entry_start.size()], nullptr);
}

void PvdFile::finish() {
  if (!is_current)
    write();
  file.remove_spare();
}

} // namespace faultnet::plugins
