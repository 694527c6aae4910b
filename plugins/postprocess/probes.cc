#include "body_point.h"
#include "fault_means.h"
#include "scec_file.h"

namespace faultnet::plugins {
namespace {

double distance(const Point &a, const Point &b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

/// Whether the points of a fault in two dimensions start at its highest end, or the left one.
bool runs_down_dip(const std::vector<Point> &points) {
  const double drop = points.front()[1] - points.back()[1];
  return drop > 0 || (drop == 0 && points.front()[0] <= points.back()[0]);
}

/// Of the fault alone, without the gaps between its pieces.
double length_of(const FaultView &fault) {
  double length = 0;
  for (const std::vector<unsigned> &facet : fault.facets)
    length += distance(fault.points[facet[0]], fault.points[facet[1]]);
  return length;
}

double distance_down_dip(const FaultView &fault, const FaultPlace &place) {
  const unsigned first = place.weights[0].first;
  double before = distance(fault.points[first], place.point);
  for (auto facet = fault.facets.begin(); (*facet)[0] != first; ++facet)
    before += distance(fault.points[(*facet)[0]], fault.points[(*facet)[1]]);
  return runs_down_dip(fault.points) ? before : length_of(fault) - before;
}

/// The point of a fault in two dimensions that lies `length` down dip.
std::optional<Point> point_along(const FaultView &fault, double length) {
  const bool is_forward = runs_down_dip(fault.points);
  for (std::size_t i = 0; i < fault.facets.size(); ++i) {
    const std::vector<unsigned> &facet = fault.facets[is_forward ? i : fault.facets.size() - 1 - i];
    const Point &a = fault.points[facet[is_forward ? 0 : 1]];
    const Point &b = fault.points[facet[is_forward ? 1 : 0]];
    const double step = distance(a, b);
    if (length <= step * (1 + 1e-9))
      return Point{a[0] + length / step * (b[0] - a[0]), a[1] + length / step * (b[1] - a[1]), 0};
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
    declarations.text("SCEC problem", "For the header of those files. Blank if not set.");
    declarations.text("SCEC modeler", "For the header of those files. Blank if not set.");
    Declarations probe = declarations.named_subsections("Probe", "Writes `probes/NAME.csv`.");
    probe.numbers("Position", "In the undeformed model, in m. Within a hundredth of a cell of a "
                              "fault, the probe is on it. Within a tenth if it names the `Fault`.");
    probe.number("Distance along fault",
                 "In place of `Position`, in two dimensions: in m from the fault's highest "
                 "end, or from the left end of a level one.",
                 Range::non_negative());
    probe.text("Fault", "The fault that the probe is on. If not set, the first one for `Distance "
                        "along fault`, and the nearest for `Position`.");
  }

  Probes(const Settings &settings, const Context &context)
      : context(context), stride(settings.integer("Steps between rows")) {
    const bool writes_scec = settings.flag("SCEC format");
    if (writes_scec && context.dimension == 3)
      settings.fail("SCEC format", "This format is for Dimension = 2.");
    for (const std::string &name : settings.names("Probe")) {
      const Settings own = settings.subsection("Probe " + name);
      const Point point = read_point(own);
      const FaultPlace place = nearest_place(own, point);
      const std::string file = file_for(own, "probes", name);
      if (distance(place.point, point) <= place.cell_size / (own.is_set("Fault") ? 10 : 100))
        on_faults.push_back({name, place, CsvFile(context.output, file, fault_columns(place)), {}});
      else if (own.is_set("Fault"))
        own.fail("Fault", "The Position is not on this fault. Move the probe, or remove this key.");
      else if (const std::optional<std::size_t> number = context.bodies.add_probe(point))
        in_bodies.emplace_back(*number, CsvFile(context.output, file, motion_columns()));
      else
        own.fail("Position",
                 "This point is in no body and on no fault. Move the probe onto the mesh.");
    }
    if (writes_scec)
      add_scec_files(settings);
    else
      for (const char *key : {"SCEC problem", "SCEC modeler"})
        if (settings.is_set(key))
          context.output.say("Warning: " + settings.locate(key) +
                             "\n  This has no effect without SCEC format = true.");
  }

  void process(const Snapshot &snapshot) override {
    if (snapshot.step % stride != 0 && !snapshot.is_last)
      return;
    for (auto &[number, table] : in_bodies) {
      table.add_time(snapshot.time);
      for (const Point &vector : context.bodies.motion_at(number))
        table << vector[0] << vector[1] << vector[2];
    }
    if (context.rank == 0)
      for (OnFault &probe : on_faults)
        write(snapshot, probe);
  }

  void keep(Archive archive) override {
    for (OnFault &probe : on_faults)
      if (probe.scec && context.rank == 0)
        probe.scec->keep(archive.section(probe.name));
  }

private:
  struct OnFault {
    std::string name;
    FaultPlace place;
    CsvFile table;
    std::optional<ScecFile> scec;
  };

  void add_scec_files(const Settings &settings) {
    const auto text = [&](const char *key) {
      return settings.is_set(key) ? settings.text(key) : "";
    };
    for (OnFault &probe : on_faults)
      probe.scec.emplace(
          context,
          ScecFile::Station{probe.name, text("SCEC problem"), text("SCEC modeler"), probe.place,
                            distance_down_dip(context.faults[probe.place.fault], probe.place)});
    if (on_faults.empty())
      context.output.say("Warning: " + settings.locate("SCEC format") +
                         "\n  This has no effect, since no probe is on a fault.");
  }

  std::size_t read_fault(const Settings &probe) const {
    std::vector<std::string> names;
    for (const FaultView &fault : context.faults)
      names.push_back(fault.name);
    return probe.is_set("Fault") ? probe.match("Fault", probe.text("Fault"), names) : 0;
  }

  FaultPlace nearest_place(const Settings &probe, const Point &point) const {
    if (!probe.is_set("Fault"))
      return nearest_on_faults(context.faults, point);
    const std::size_t f = read_fault(probe);
    FaultPlace place = nearest_on_faults({context.faults[f]}, point);
    place.fault = f;
    return place;
  }

  Point read_point(const Settings &probe) const {
    if (!probe.is_set("Distance along fault"))
      return read_position(probe, context.dimension);
    if (context.dimension == 3 || probe.is_set("Position"))
      probe.fail("Distance along fault",
                 "This key is for two dimensions, in place of Position. Give only Position.");
    const std::optional<Point> point =
        point_along(context.faults[read_fault(probe)], probe.number("Distance along fault"));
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
    for (const std::string &name : context.field_names[place.fault])
      names.push_back(name);
    return names;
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
    for (const std::vector<double> &field : snapshot.process_fields[probe.place.fault])
      probe.table << at(field);
    if (probe.scec)
      probe.scec->add({snapshot.time, at(fields.slip), at(fields.slip_rate),
                       at(fields.shear_stress), at(fields.normal_stress),
                       at(fields.state, n_states)});
  }

  const Context &context;
  std::size_t stride;
  std::vector<OnFault> on_faults;
  std::vector<std::pair<std::size_t, CsvFile>> in_bodies;
};

FAULTNET_PLUGIN(Probes, "probes", "Time series at points on faults and in bodies.");

} // namespace faultnet::plugins
