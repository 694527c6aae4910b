#pragma once

#include <functional>
#include <string>
#include <vector>

namespace faultnet {

/// A file that grows as the run goes. faultnet opens and flushes it, and cuts it back when a run
/// resumes. Only the first rank's text is written.
class TextFile {
public:
  virtual ~TextFile() = default;
  virtual void append(const std::string &text) = 0;

  /// While a checkpoint is loaded, gives the header that the file has. Later it overwrites the
  /// header, whose length must then stay the same.
  virtual void set_header(const std::string & /*header*/) {}
};

/// The output directory. Names are relative to it and may lead into a folder.
class Output {
public:
  virtual ~Output() = default;

  /// Call these two in a constructor. Nothing is written until the whole input has been accepted.
  virtual TextFile &text_file(const std::string &name, const std::string &header) = 0;
  /// Announces a file or folder for replace(), so that an earlier run's is moved aside.
  virtual void claim(const std::string &name) = 0;

  /// Has `write` create a file at the path that it is given, which then takes the place of `name`.
  /// Readers see the old content or the new, even if the run is killed. Works on any rank.
  virtual void replace(const std::string &name,
                       const std::function<void(const std::string &)> &write) = 0;

  virtual std::string path(const std::string &name) const = 0;

  /// Prints a line to the screen and the log.
  virtual void say(const std::string &line) = 0;
};

/// A table with one header row.
class CsvFile {
public:
  CsvFile(Output &output, const std::string &name, const std::vector<std::string> &columns);

  /// These fill a row from the left. It is written once it is full.
  CsvFile &operator<<(double number);
  CsvFile &operator<<(const std::string &text);
  /// With all 17 digits.
  CsvFile &add_time(double time);

private:
  CsvFile &end_cell();

  TextFile *file;
  std::size_t n_columns;
  std::size_t n_filled = 0;
  std::string row;
};

} // namespace faultnet
