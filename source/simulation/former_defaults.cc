#include "simulation/former_defaults.h"

#include "postprocess/output_directory.h"
#include "simulation/checkpoint_store.h"
#include "simulation/model_record.h"

namespace faultnet {

std::vector<std::string> former_defaults(const Document &document, const Communicator &ranks) {
  const Settings top_level(document);
  if (top_level.choice("Resume computation") == "false" ||
      top_level.subsection("Time integration").is_set("Model name"))
    return {};
  const CheckpointStore store(OutputDirectory::locate(top_level) / "restart", ranks);
  for (const std::size_t step : store.steps())
    if (std::optional<Archive::Records> shared = store.read_shared(step)) {
      ModelRecord record;
      record.keep({*shared, Archive::Direction::load});
      if (record.has_value("Time integration/Model name", "newmark"))
        return {"Time integration/Model name=newmark"};
      break;
    }
  return {};
}

} // namespace faultnet
