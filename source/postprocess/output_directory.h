#pragma once

#include "base/communicator.h"
#include "base/file.h"

#include <faultnet/base/archive.h>
#include <faultnet/input/settings.h>
#include <faultnet/postprocess/output.h>

#include <list>
#include <set>

namespace faultnet {

/// Owns the files of a run, and touches none before open().
class OutputDirectory : public Output {
public:
  /// The directory that the input names.
  static std::filesystem::path locate(const Settings &top_level);

  OutputDirectory(const Settings &top_level, const Communicator &ranks);
  OutputDirectory(const OutputDirectory &) = delete;
  OutputDirectory &operator=(const OutputDirectory &) = delete;
  ~OutputDirectory() override;

  TextFile &text_file(const std::string &name, const std::string &header) override;
  void claim(const std::string &name) override;
  void replace(const std::string &name,
               const std::function<void(const std::string &)> &write) override;
  std::string path(const std::string &name) const override { return (directory / name).string(); }
  void say(const std::string &line) override;

  void log_only(const std::string &line) { log.append(line + "\n"); }

  /// On a terminal, a line that the next one overwrites. Otherwise like say().
  void show_progress(const std::string &line);
  bool is_on_terminal() const { return on_terminal; }

  /// Creates the directory and keeps other runs out of it. These and the rest are collective.
  void lock();

  /// A fresh run first moves an earlier one's files into a folder of their own.
  void open(bool is_resumed);

  void flush();

  /// Makes the files durable and stores their sizes, or takes the sizes to cut them back to.
  void serialize(Archive archive);

private:
  struct Appended : TextFile {
    void append(const std::string &text) override;
    void set_header(const std::string &text) override;
    void write_pending();
    void release();

    std::string name, header, pending;
    std::size_t first_size = 0;
    bool has_new_header = false;
    bool stays_open = true;
    std::optional<File> file;
  };

  std::set<std::string> earlier_names() const;
  void move_earlier_run_aside();
  void synchronize_folder(const std::filesystem::path &folder);
  void check_resumable(const Appended &appended) const;

  Communicator ranks;
  std::filesystem::path directory;
  std::string place;
  std::set<std::string> names;
  /// By folder, the files that this rank has replaced and that a power cut could still bring back.
  std::map<std::filesystem::path, std::set<std::string>> replaced;
  std::list<Appended> files;
  Appended log;
  int lock_descriptor = -1;
  bool on_terminal;
  bool has_progress_line = false;
};

} // namespace faultnet
