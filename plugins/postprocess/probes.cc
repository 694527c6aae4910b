#include "fault_means.h"

#include <cstdio>

namespace faultnet::plugins {
namespace {

double distance(const Point &a, const Point &b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

/// The point of a fault in two dimensions that lies `length` along it from its highest end.
std::optional<Point> point_along(std::vector<Point> points, double length) {
  const double drop = points.front()[1] - points.back()[1];
  if (drop < 0 || (drop == 0 && points.back()[0] < points.front()[0]))
    std::reverse(points.begin(), points.end());
  for (std::size_t i = 1; i < points.size(); ++i) {
    const Point &a = points[i - 1];
    const double step = distance(a, points[i]);
    if (length <= step * (1 + 1e-9))
      return Point{a[0] + length / step * (points[i][0] - a[0]),
                   a[1] + length / step * (points[i][1] - a[1]), 0};
    length -= step;
  }
  return std::nullopt;
}

} // namespace

class Probes : public Postprocessor {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.integer("Steps between rows", "The first and the last step always get a row.",
                         {1, 2e9, true}, "1");
    declarations.flag(
        "SCEC format",
        "Whether probes on faults also write `probes/fltst_NAME`, a time series in the "
        "format of SCEC's SEAS benchmarks. Two dimensions only.",
        "false");
    Declarations probe = declarations.named_subsections("Probe", "Writes `probes/NAME.csv`.");
    probe.numbers("Position", "In the undeformed model, in m. Within a hundredth of a cell of a "
                              "fault, the probe is on it.");
    probe.number("Distance along fault",
                 "In place of `Position`, in two dimensions: in m from the fault's highest "
                 "end, or from the left end of a level one.",
                 Range::non_negative());
    probe.text("Fault", "The fault of `Distance along fault`. The first one if not set.");
  }

  Probes(const Settings &settings, const Context &context)
      : context(context), stride(settings.integer("Steps between rows")) {
    const bool writes_scec = settings.flag("SCEC format");
    if (writes_scec && context.dimension == 3)
      settings.fail("SCEC format", "This format is for Dimension = 2.");
    for (const std::string &name : settings.names("Probe")) {
      const Settings own = settings.subsection("Probe " + name);
      const Point point = read_point(own);
      const FaultPlace place = nearest_on_faults(context.faults, point);
      const std::string file = "probes/" + name + ".csv";
      if (name.size() > 200)
        own.fail("", "The name is too long for a file. Use at most 200 characters.");
      if (distance(place.point, point) <= place.cell_size / 100)
        on_faults.push_back(
            {place, CsvFile(context.output, file, fault_columns(place)),
             writes_scec ? &context.output.text_file("probes/fltst_" + name, scec_header(name))
                         : nullptr});
      else if (const std::optional<std::size_t> number = context.bodies.add_probe(point))
        in_bodies.emplace_back(
            *number, CsvFile(context.output, file,
                             {"time", "displacement_x", "displacement_y", "displacement_z",
                              "velocity_x", "velocity_y", "velocity_z"}));
      else
        own.fail("Position",
                 "This point is in no body and on no fault. Move the probe onto the mesh.");
    }
  }

  void process(const Snapshot &snapshot) override {
    if (snapshot.step % stride != 0 && !snapshot.is_last)
      return;
    for (auto &[number, table] : in_bodies) {
      table.add_time(snapshot.time);
      for (const Point &vector : context.bodies.motion_at(number))
        table << vector[0] << vector[1] << vector[2];
    }
    for (OnFault &probe : on_faults)
      write(snapshot, probe);
  }

private:
  struct OnFault {
    FaultPlace place;
    CsvFile table;
    TextFile *scec;
  };

  Point read_point(const Settings &probe) const {
    if (!probe.is_set("Distance along fault")) {
      std::vector<double> position = probe.numbers("Position");
      if (position.size() != context.dimension)
        probe.fail("Position", "Give " + std::to_string(context.dimension) +
                                   " coordinates, with decimal points and separated by commas.");
      position.resize(3);
      return {position[0], position[1], position[2]};
    }
    if (context.dimension == 3 || probe.is_set("Position"))
      probe.fail("Distance along fault",
                 "This key is for two dimensions, in place of Position. Give only Position.");
    std::vector<std::string> names;
    for (const FaultView &fault : context.faults)
      names.push_back(fault.name);
    const std::size_t f =
        probe.is_set("Fault") ? probe.match("Fault", probe.text("Fault"), names) : 0;
    const std::optional<Point> point =
        point_along(context.faults[f].points, probe.number("Distance along fault"));
    if (!point)
      probe.fail("Distance along fault", "The fault is shorter than this. Move the probe onto it.");
    return *point;
  }

  std::vector<std::string> fault_columns(const FaultPlace &place) const {
    std::vector<std::string> names = {"time",          "slip",  "slip_rate", "shear_stress",
                                      "normal_stress", "state", "opening"};
    if (context.dimension == 3)
      names.insert(names.end(), {"slip_1", "slip_2", "shear_stress_1", "shear_stress_2"});
    for (std::size_t k = 2; k <= context.faults[place.fault].state_names.size(); ++k)
      names.push_back("state_" + std::to_string(k));
    return names;
  }

  static std::string scec_header(const std::string &name) {
    return "# code=faultnet\n# location=" + name +
           "\n# Column #1 = Time (s)\n# Column #2 = Slip (m)\n# Column #3 = Slip rate (log10 m/s)\n"
           "# Column #4 = Shear stress (MPa)\n# Column #5 = Normal stress (MPa)\n# Column #6 = "
           "State (log10 s)\n"
           "t slip slip_rate shear_stress normal_stress state\n";
  }

  void write(const Snapshot &snapshot, OnFault &probe) const {
    const FaultFields &fields = snapshot.faults[probe.place.fault];
    const std::size_t n_states = context.faults[probe.place.fault].state_names.size();
    const auto at = [&](const std::vector<double> &field, std::size_t per_node = 1,
                        std::size_t k = 0) {
      double sum = 0;
      for (const auto &[node, weight] : probe.place.weights)
        sum += k < per_node ? weight * field[node * per_node + k] : 0;
      return sum;
    };
    const bool is_planar = context.dimension == 2;
    const auto tangential = [&](const std::vector<double> &field) {
      return is_planar ? at(field) : std::hypot(at(field, 2, 0), at(field, 2, 1));
    };
    probe.table.add_time(snapshot.time)
        << tangential(fields.slip) << at(fields.slip_rate) << tangential(fields.shear_stress)
        << at(fields.normal_stress) << at(fields.state, n_states) << at(fields.opening);
    if (!is_planar)
      probe.table << at(fields.slip, 2, 0) << at(fields.slip, 2, 1) << at(fields.shear_stress, 2, 0)
                  << at(fields.shear_stress, 2, 1);
    for (std::size_t k = 1; k < n_states; ++k)
      probe.table << at(fields.state, n_states, k);
    if (probe.scec == nullptr)
      return;
    // SCEC counts a thrust as positive whatever the sense of the model.
    const double sign = context.faults[probe.place.fault].left_lateral_is_positive ? 1 : -1;
    std::array<char, 200> line{};
    std::snprintf(line.data(), line.size(), "%.16E %.7E %.7E %.7E %.7E %.7E\n", snapshot.time,
                  sign * at(fields.slip), std::log10(at(fields.slip_rate)),
                  sign * at(fields.shear_stress) / 1e6, at(fields.normal_stress) / 1e6,
                  std::log10(at(fields.state, n_states)));
    probe.scec->append(line.data());
  }

  const Context &context;
  std::size_t stride;
  std::vector<OnFault> on_faults;
  std::vector<std::pair<std::size_t, CsvFile>> in_bodies;
};

FAULTNET_PLUGIN(Probes, "probes", "Time series at points on faults and in bodies.");

} // namespace faultnet::plugins
