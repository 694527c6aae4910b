#pragma once

#include <faultnet/postprocess/postprocessor.h>

// What probes and seismic stations have in common.

namespace faultnet::plugins {

inline Point read_position(const Settings &settings, unsigned dimension) {
  std::vector<double> position = settings.numbers("Position");
  if (position.size() != dimension)
    settings.fail("Position", "Give " + std::to_string(dimension) +
                                  " coordinates, with decimal points and separated by commas.");
  position.resize(3);
  return {position[0], position[1], position[2]};
}

/// The table of a subsection that has this name.
inline std::string file_for(const Settings &settings, const std::string &folder,
                            const std::string &name) {
  if (name.size() > 200)
    settings.fail("", "The name is too long for a file. Use at most 200 characters.");
  return folder + "/" + name + ".csv";
}

inline std::vector<std::string> motion_columns() {
  return {"time",       "displacement_x", "displacement_y", "displacement_z",
          "velocity_x", "velocity_y",     "velocity_z"};
}

} // namespace faultnet::plugins
