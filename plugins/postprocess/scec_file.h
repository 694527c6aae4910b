#pragma once

#include <faultnet/postprocess/postprocessor.h>

#include <limits>

namespace faultnet::plugins {

/// One station's time series in the format of SCEC's SEAS benchmarks: BP1's in antiplane shear,
/// and BP3's in plane strain.
class ScecFile {
public:
  struct Station {
    std::string name, problem, modeler;
    FaultPlace place;
    /// From the fault's highest end.
    double distance_down_dip;
  };

  /// In the model's units and signs.
  struct Row {
    double time, slip, slip_rate, shear_stress, normal_stress, state;
  };

  ScecFile(const PostprocessorContext &context, const Station &station);

  void add(const Row &row);

  /// A resumed file goes on with the header, the columns and the signs that it was begun with.
  void keep(Archive archive);

private:
  std::string step_lines() const;
  void adopt_stored_header(const std::string &stored_description);

  Output &output;
  std::string station_name;
  std::string name;
  /// The header's lines before those on the steps.
  std::string description;
  bool has_normal_stress;
  double sign;
  /// Release 0.1.0 wrote BP3's columns under a short header, and ignored the direction of dip.
  double sign_in_first_layout;
  bool has_first_layout = false;
  std::size_t n_rows = 0;
  double last_time = 0;
  double shortest_step = std::numeric_limits<double>::infinity();
  double longest_step = 0;
  TextFile *file;
};

} // namespace faultnet::plugins
