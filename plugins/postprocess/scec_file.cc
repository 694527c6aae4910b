#include "scec_file.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <sstream>

namespace faultnet::plugins {
namespace {

/// The factor from the model's slip to SCEC's, in which a thrust is positive, and in antiplane
/// shear right-lateral slip. A vertical or level fault counts as dipping toward +x, as in BP3.
double scec_sign(const FaultView &fault, bool is_antiplane) {
  // The upper side lies on the left of this chord.
  const double dx = fault.points.back()[0] - fault.points.front()[0];
  const double dy = fault.points.back()[1] - fault.points.front()[1];
  // Mesh files round their coordinates, at worst to single precision.
  const double noise = 1e-6 * std::hypot(dx, dy);
  const bool is_level = std::abs(dy) <= noise;
  // The upper side moving to +z is right-lateral if that side lies toward +x.
  if (is_antiplane)
    return (is_level ? dx > 0 : dy < 0) ? 1 : -1;
  // Seen from +z, a thrust is left-lateral if it dips toward +x.
  const bool is_thrust_left_lateral = is_level || std::abs(dx) <= noise || dx * dy < 0;
  return is_thrust_left_lateral == fault.left_lateral_is_positive ? 1 : -1;
}

std::string today() {
  const std::time_t now = std::time(nullptr);
  std::tm date{};
  std::array<char, 20> text{};
  std::strftime(text.data(), text.size(), "%Y/%m/%d", localtime_r(&now, &date));
  return text.data();
}

std::string describe(const ScecFile::Station &station, const FaultView &fault) {
  std::ostringstream text;
  text << "# code=faultnet\n# code_version=" FAULTNET_VERSION "\n# date=" << today()
       << "\n# problem=" << station.problem << "\n# modeler=" << station.modeler
       << "\n# element_size=" << station.place.cell_size << " m\n# location=" << station.name
       << ", on fault " << fault.name << ", " << station.distance_down_dip / 1e3
       << " km down dip\n";
  return text.str();
}

/// The part of a description that the input decides.
std::string settings_in(const std::string &description) {
  return description.substr(description.find("# problem="));
}

std::string columns(bool has_normal_stress) {
  return std::string("# Column #1 = Time (s)\n# Column #2 = Slip (m)\n"
                     "# Column #3 = Slip rate (log10 m/s)\n# Column #4 = Shear stress (MPa)\n") +
         (has_normal_stress ? "# Column #5 = Normal stress (MPa)\n# Column #6 = State (log10 s)\n"
                              "t slip slip_rate shear_stress normal_stress state\n"
                            : "# Column #5 = State (log10 s)\n"
                              "t slip slip_rate shear_stress state\n");
}

/// Up to `length` bytes from the start of a file.
std::string start_of(const std::string &path, std::size_t length) {
  std::string bytes(length, ' ');
  std::ifstream stream(path, std::ios::binary);
  bytes.resize(stream.read(bytes.data(), static_cast<std::streamsize>(length)).gcount());
  return bytes;
}

} // namespace

ScecFile::ScecFile(const PostprocessorContext &context, const Station &station)
    : output(context.output), station_name(station.name), name("probes/fltst_" + station.name),
      description(describe(station, context.faults[station.place.fault])),
      has_normal_stress(!context.is_antiplane),
      sign(scec_sign(context.faults[station.place.fault], context.is_antiplane)),
      sign_in_first_layout(context.faults[station.place.fault].left_lateral_is_positive ? 1 : -1),
      file(&output.text_file(name, description + step_lines() + columns(has_normal_stress))) {}

// These are overwritten as the file grows, so their width is fixed.
std::string ScecFile::step_lines() const {
  std::array<char, 150> text{};
  std::snprintf(text.data(), text.size(),
                "# minimum_time_step=%-13.6E\n# maximum_time_step=%-13.6E\n"
                "# num_time_steps=%-13zu\n",
                n_rows > 1 ? shortest_step : 0, longest_step, n_rows);
  return text.data();
}

void ScecFile::add(const Row &row) {
  std::array<char, 20> normal_stress{};
  if (has_normal_stress)
    std::snprintf(normal_stress.data(), normal_stress.size(), "%.7E ", row.normal_stress / 1e6);
  std::array<char, 200> line{};
  std::snprintf(line.data(), line.size(), "%.16E %.7E %.7E %.7E %s%.7E\n", row.time,
                sign * row.slip, std::log10(row.slip_rate), sign * row.shear_stress / 1e6,
                normal_stress.data(), std::log10(row.state));
  file->append(line.data());
  if (has_first_layout)
    return;
  if (n_rows++ > 0) {
    shortest_step = std::min(shortest_step, row.time - last_time);
    longest_step = std::max(longest_step, row.time - last_time);
  }
  last_time = row.time;
  file->set_header(description + step_lines() + columns(has_normal_stress));
}

void ScecFile::keep(Archive archive) {
  if (archive.is_loading()) {
    const std::string first_header =
        "# code=faultnet\n# location=" + station_name + "\n" + columns(true);
    const std::string start = start_of(output.path(name), first_header.size());
    if (start == first_header) {
      has_first_layout = has_normal_stress = true;
      sign = sign_in_first_layout;
      file->set_header(first_header);
      output.say(output.path(name) + " goes on with the header, the columns and the signs of "
                                     "faultnet 0.1.0, which began it.");
    }
    if (start.empty() || !archive.contains("description"))
      return;
  }
  if (has_first_layout)
    return;
  std::string stored = description;
  archive.keep("description", stored);
  archive.keep("rows", n_rows);
  archive.keep("last time", last_time);
  archive.keep("shortest step", shortest_step);
  archive.keep("longest step", longest_step);
  if (archive.is_loading())
    adopt_stored_header(stored);
}

void ScecFile::adopt_stored_header(const std::string &stored_description) {
  if (settings_in(stored_description) != settings_in(description))
    output.say("Warning: " + output.path(name) +
               " keeps the problem, modeler and location that it was begun with.");
  description = stored_description;
  // The file may have counted steps from after the checkpoint.
  std::string steps = start_of(output.path(name), description.size() + step_lines().size());
  steps.erase(0, description.size());
  steps.resize(step_lines().size());
  file->set_header(description + steps + columns(has_normal_stress));
}

} // namespace faultnet::plugins
