#include "simulation/input_file.h"

#include "plugin/loader.h"
#include "simulation/simulation.h"

namespace faultnet {

Section declare_all_parameters() {
  Section schema;
  Declarations top_level(schema);
  top_level.files(
      "Additional shared libraries",
      "Libraries with plugins. Every occurrence of this key counts, also in included files.");
  Simulation::declare_parameters(top_level);
  schema.allow_overrides("Material", "Body");
  schema.allow_overrides("Faults", "Fault");
  return schema;
}

Document make_document(std::vector<Statement> statements,
                       const std::vector<std::string> &overrides) {
  for (const std::string &argument : overrides)
    statements.push_back(parse_override(argument));
  load_libraries(statements);
  Document document(declare_all_parameters(), statements);
  // The libraries are loaded before there is a document, and so without reading from it.
  Settings(document).files("Additional shared libraries");
  return document;
}

} // namespace faultnet
