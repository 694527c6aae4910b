#include <faultnet/postprocess/postprocessor.h>

namespace faultnet::plugins {

class Boundaries : public Postprocessor {
public:
  static void declare_parameters(Declarations &declarations) {
    declarations.integer("Steps between rows", "The first and the last step always get a row.",
                         {1, 2e9, true}, "1");
  }

  Boundaries(const Settings &settings, const Context &context)
      : context(context), stride(settings.integer("Steps between rows")),
        table(context.output, "boundaries.csv", columns(context)) {}

  void process(const Snapshot &snapshot) override {
    if (snapshot.step % stride != 0 && !snapshot.is_last)
      return;
    const std::vector<BoundaryMeans> all = context.boundaries();
    table.add_time(snapshot.time);
    for (const BoundaryMeans &means : all) {
      table << means.traction << means.displacement;
      if (means.load_point)
        table << *means.load_point;
    }
  }

private:
  static std::vector<std::string> columns(const Context &context) {
    std::vector<std::string> names = {"time"};
    for (const BoundaryMeans &means : context.boundaries()) {
      const std::string ending = std::string("_") + means.component + "_" + means.boundary;
      names.insert(names.end(), {"traction" + ending, "displacement" + ending});
      if (means.load_point)
        names.push_back("load_point" + ending);
    }
    return names;
  }

  const Context &context;
  std::size_t stride;
  CsvFile table;
};

FAULTNET_PLUGIN(
    Boundaries, "boundaries",
    "boundaries.csv: the mean traction and displacement of each boundary in the input.");

} // namespace faultnet::plugins
