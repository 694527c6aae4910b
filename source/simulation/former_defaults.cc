#include "simulation/former_defaults.h"

#include "postprocess/output_directory.h"
#include "simulation/checkpoint_store.h"
#include "simulation/model_record.h"
#include "stepping/quasi_dynamic_archive.h"

namespace faultnet {
namespace {

std::vector<std::string> overrides_for(const ModelRecord &record, const Settings &top_level) {
  std::vector<std::string> overrides;
  const auto carry_on = [&](const Settings &settings, const std::string &path,
                            const std::string &key, const std::string &former) {
    if (!settings.is_set(key) && record.has_value(path + key, former))
      overrides.push_back(path + key + "=" + former);
  };
  carry_on(top_level.subsection("Time integration"), "Time integration/", "Model name", "newmark");
  const Settings geometry = top_level.subsection("Geometry");
  if (top_level.integer("Dimension") == 3) {
    carry_on(geometry, "Geometry/", "Tangent rule", ModelRecord::first_release);
    if (const Settings mesh = top_level.subsection("Mesh"); mesh.is_set("Cell size at faults"))
      carry_on(mesh, "Mesh/", "Fault refinement", ModelRecord::first_release);
  }
  if (geometry.choice("Model name") == "gmsh" && !geometry.subsection("Gmsh").is_set("Lower sides"))
    carry_on(geometry.subsection("Gmsh"), "Geometry/Gmsh/", "Side rule",
             ModelRecord::first_release);
  return overrides;
}

/// The shared part of the checkpoint that the run will resume from, if any.
std::optional<Archive::Records> newest_checkpoint(const Settings &top_level,
                                                  const Communicator &ranks) {
  if (top_level.choice("Resume computation") == "false")
    return std::nullopt;
  const CheckpointStore store(OutputDirectory::locate(top_level) / "restart", ranks);
  for (const std::size_t step : store.steps())
    if (std::optional<Archive::Records> shared = store.read_shared(step))
      return shared;
  return std::nullopt;
}

} // namespace

std::vector<std::string> former_defaults(const Document &document, const Communicator &ranks) {
  const Settings top_level(document);
  std::optional<Archive::Records> shared = newest_checkpoint(top_level, ranks);
  if (!shared)
    return {};
  ModelRecord record;
  record.serialize({*shared, Archive::Direction::load});
  return overrides_for(record, top_level);
}

bool resumes_on_one_rank(const Settings &top_level, const Communicator &ranks) {
  std::optional<Archive::Records> shared = newest_checkpoint(top_level, ranks);
  return shared && QuasiDynamicArchive::needs_one_rank(
                       Archive(*shared, Archive::Direction::load).section("evolution"));
}

} // namespace faultnet
