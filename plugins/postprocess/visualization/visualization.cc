#include "../rupture_fields.h"
#include "pvd_file.h"
#include "vtu_piece.h"

#include <faultnet/base/error.h>
#include <faultnet/postprocess/postprocessor.h>

#include <cmath>
#include <cstring>
#include <fstream>
#include <set>

namespace faultnet::plugins {

class Visualization : public Postprocessor {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.number("Time between outputs",
                        "In s; 0 for every step. A twentieth of the end time if not set.",
                        Range::non_negative());
    declarations.choice(
        "Body cells",
        "`linear` cuts the cells into linear ones, with one stress each. `lagrange` "
        "writes compressed cells of the full degree, with the stress at their points.",
        {"linear", "lagrange"}, "linear");
  }

  Visualization(const Settings &settings, const Context &context)
      : context(context),
        interval(settings.is_set("Time between outputs") ? settings.number("Time between outputs")
                                                         : context.end_time / 20),
        writes_lagrange_cells(settings.choice("Body cells") == "lagrange"),
        list(context.output, "solution.pvd") {
    context.output.claim("solution");
    for (const FaultView &fault : context.faults)
      ruptures.emplace_back(fault.points.size());
  }

  void process(const Snapshot &snapshot) override {
    for (std::size_t f = 0; f < ruptures.size() && context.rank == 0; ++f)
      ruptures[f].follow(snapshot.time, snapshot.faults[f]);
    if (n_outputs > 0 && snapshot.time < next_time() && !snapshot.is_last)
      return;
    last_time = snapshot.time;
    const std::string number = std::to_string(n_outputs++);
    const std::string stem =
        "solution/" + std::string(5 - std::min<std::size_t>(number.size(), 5), '0') + number;
    const std::vector<std::string> pieces =
        writes_lagrange_cells ? context.bodies.lagrange_vtu() : std::vector{bodies().xml()};
    const auto bodies_name = [&](std::size_t piece) {
      return stem + "-bodies-" + std::to_string(piece) + ".vtu";
    };
    for (std::size_t k = 0; k < pieces.size(); ++k)
      write(bodies_name(k * context.n_ranks + context.rank), pieces[k]);
    if (context.rank != 0)
      return;
    write(stem + "-faults.vtu", faults(snapshot).xml());
    std::vector<std::string> parts = {stem + "-faults.vtu"};
    for (std::size_t piece = 0; piece < pieces.size() * context.n_ranks; ++piece)
      parts.push_back(bodies_name(piece));
    list.add(snapshot.time, parts);
  }

  void keep(Archive archive) override {
    archive.keep("outputs", n_outputs);
    for (std::size_t f = 0; f < ruptures.size(); ++f)
      ruptures[f].keep(archive.section("rupture " + std::to_string(f)));
    // Release 0.1.0 has the time only in its list, which all ranks must then read.
    const bool has_time = !archive.is_loading() || archive.contains("last time");
    if (context.rank == 0 || !has_time)
      list.keep(archive);
    if (has_time)
      archive.keep("last time", last_time);
    else
      last_time = list.last_time().value_or(0);
  }

  void finish() override {
    if (context.rank == 0)
      list.finish();
  }

private:
  /// The first multiple of the interval after the last picture, to within rounding.
  double next_time() const {
    return interval > 0 ? (std::floor(last_time / interval + 1e-9) + 1 - 1e-9) * interval : 0;
  }

  void write(const std::string &name, const std::string &text) const {
    context.output.replace(name, [&](const std::string &path) {
      if (!(std::ofstream(path, std::ios::binary) << text << std::flush))
        throw RunError("Cannot write " + path + ": " + std::strerror(errno) + ".");
    });
  }

  VtuPiece bodies() const {
    VtuPiece piece;
    double number = 0;
    for (const BodyFields &body : context.bodies.fields()) {
      piece.add_cells(body.points, body.cells, body.points_per_cell, context.dimension);
      piece.add_values("displacement", false, 3,
                       reinterpret_cast<const double *>(body.displacement.data()),
                       3 * body.points.size());
      piece.add_values("velocity", false, 3, reinterpret_cast<const double *>(body.velocity.data()),
                       3 * body.points.size());
      piece.add_values("stress", true, 6, reinterpret_cast<const double *>(body.stress.data()),
                       6 * body.stress.size());
      piece.add_values("body", true, 1, std::vector<double>(body.stress.size(), ++number).data(),
                       body.stress.size());
    }
    return piece;
  }

  VtuPiece faults(const Snapshot &snapshot) const {
    std::set<std::string> field_names;
    for (const std::vector<std::string> &names : context.field_names)
      field_names.insert(names.begin(), names.end());
    VtuPiece piece;
    for (std::size_t f = 0; f < context.faults.size(); ++f) {
      const FaultView &view = context.faults[f];
      const FaultFields &fields = snapshot.faults[f];
      std::vector<unsigned> vertices;
      for (const std::vector<unsigned> &facet : view.facets)
        vertices.insert(vertices.end(), facet.begin(), facet.end());
      piece.add_cells(view.points, vertices, context.dimension, context.dimension - 1);
      std::vector<double> state(view.points.size());
      for (std::size_t node = 0; node < state.size() && !view.state_names.empty(); ++node)
        state[node] = fields.state[node * view.state_names.size()];
      const auto add = [&](const char *name, const std::vector<double> &values) {
        piece.add_values(name, false, values.size() / state.size(), values.data(), values.size());
      };
      add("slip", fields.slip);
      add("slip_rate", fields.slip_rate);
      add("shear_stress", fields.shear_stress);
      add("normal_stress", fields.normal_stress);
      add("opening", fields.opening);
      add("state", state);
      add("rupture_time", ruptures[f].times);
      add("peak_slip_rate", ruptures[f].peak_slip_rates);
      const std::vector<std::string> &own = context.field_names[f];
      for (const std::string &name : field_names) {
        const std::size_t k = std::find(own.begin(), own.end(), name) - own.begin();
        add(name.c_str(), k < own.size() ? snapshot.process_fields[f][k]
                                         : std::vector<double>(state.size(), std::nan("")));
      }
    }
    return piece;
  }

  const Context &context;
  double interval;
  bool writes_lagrange_cells;
  PvdFile list;
  std::vector<RuptureFields> ruptures;
  double last_time = 0;
  std::size_t n_outputs = 0;
};

FAULTNET_PLUGIN(Visualization, "visualization", "solution.pvd: bodies and faults for ParaView.");

} // namespace faultnet::plugins
