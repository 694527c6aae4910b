/// @file
/// How postprocessors write files that stay consistent when a run is killed and resumed.

#pragma once

#include <functional>
#include <string>
#include <vector>

namespace faultnet {

/// A text file that grows as the run goes, made by Output::text_file(). faultnet opens and flushes
/// it, and cuts it back to its length at the checkpoint when a run resumes. Every rank may call it,
/// but only the text of rank 0 is written.
class TextFile {
public:
  virtual ~TextFile() = default;

  /// Adds text to the end of the file. No line break is added.
  virtual void append(const std::string &text) = 0;

  /// Changes the header. Called while a checkpoint is being loaded, it tells faultnet which header
  /// the existing file has. Called later, it overwrites the file's header, whose length must then
  /// stay the same.
  virtual void set_header(const std::string & /*header*/) {}
};

/// The output directory of a run, which postprocessors reach through PostprocessorContext::output.
/// File names are relative to it and may lead into a folder, but not start with a dot.
class Output {
public:
  virtual ~Output() = default;

  /// Returns a growing file that starts with `header` and lives as long as this object. Call this
  /// in the postprocessor's constructor. Nothing is written until the whole input has been
  /// accepted.
  virtual TextFile &text_file(const std::string &name, const std::string &header) = 0;

  /// Announces a file or folder that replace() will write, so that faultnet can move that of an
  /// earlier run aside. Call this in the postprocessor's constructor.
  virtual void claim(const std::string &name) = 0;

  /// Writes a whole file at once. faultnet calls `write` with a temporary path, and then puts the
  /// file that it created in the place of `name`. Readers thus see the old content or the new, even
  /// if the run is killed. Any rank may call this by itself.
  virtual void replace(const std::string &name,
                       const std::function<void(const std::string &)> &write) = 0;

  /// Returns the path at which a file of this name in the output directory can be opened.
  virtual std::string path(const std::string &name) const = 0;

  /// Prints a line to the screen and the log. On ranks other than 0 it does nothing.
  virtual void say(const std::string &line) = 0;
};

/// A table of comma-separated values with one header row, written to a TextFile. Cells fill a row
/// from the left, and the row is written once it has a cell for every column.
class CsvFile {
public:
  /// Makes a table with the given column names. Call this in the postprocessor's constructor.
  CsvFile(Output &output, const std::string &name, const std::vector<std::string> &columns);

  /// Adds a cell with a number, to 11 significant digits.
  CsvFile &operator<<(double number);

  /// Adds a cell with text, quoted where the format needs it.
  CsvFile &operator<<(const std::string &text);

  /// Adds a cell with all 17 significant digits of a time. Fewer could not tell the steps of an
  /// earthquake apart after centuries of loading.
  CsvFile &add_time(double time);

private:
  CsvFile &end_cell();

  TextFile *file;
  std::size_t n_columns;
  std::size_t n_filled = 0;
  std::string row;
};

} // namespace faultnet
