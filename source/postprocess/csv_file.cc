#include "base/format.h"

#include <faultnet/postprocess/output.h>

#include <boost/algorithm/string/replace.hpp>

namespace faultnet {
namespace {

/// The apostrophe keeps a spreadsheet from running a name as a formula.
std::string as_cell(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0)
    text.insert(0, "'");
  return text.find_first_of(",\"\r\n") == std::string::npos
             ? text
             : '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}

std::string header(std::vector<std::string> columns) {
  for (std::string &column : columns)
    column = as_cell(column);
  return join(columns, ",") + "\n";
}

} // namespace

CsvFile::CsvFile(Output &output, const std::string &name, const std::vector<std::string> &columns)
    : file(&output.text_file(name, header(columns))), n_columns(columns.size()) {}

CsvFile &CsvFile::operator<<(double number) {
  row += format(number, 11);
  return end_cell();
}

CsvFile &CsvFile::operator<<(const std::string &text) {
  row += as_cell(text);
  return end_cell();
}

CsvFile &CsvFile::add_time(double time) {
  row += format(time, 17);
  return end_cell();
}

CsvFile &CsvFile::end_cell() {
  n_filled = (n_filled + 1) % n_columns;
  row += n_filled == 0 ? '\n' : ',';
  if (n_filled == 0) {
    file->append(row);
    row.clear();
  }
  return *this;
}

} // namespace faultnet
