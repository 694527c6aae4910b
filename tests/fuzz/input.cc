// A libFuzzer target for all that reads users' text: .prm files, expressions and tables.
// contrib/fuzz builds and runs it.

#include "input/listing.h"
#include "input/review.h"
#include "input/table.h"
#include "input/text_file.h"

#include <faultnet/base/error.h>
#include <faultnet/input/settings.h>

#include <cstdint>

namespace faultnet {
namespace {

/// One key of each type, under names that the shipped inputs use.
Section schema() {
  Section section;
  Declarations top_level(section);
  top_level.number("End time", "", Range::non_negative());
  top_level.integer("Dimension", "", Range::closed(2, 3), "2");
  top_level.numbers("Thicknesses", "", Range::positive());
  top_level.files("Mesh file", "");
  top_level.choice("Model name", "", {"layered blocks", "gmsh"});
  top_level.flag("Absorbing", "", "false");
  top_level.subsection("Material").field("Density", "", Range::positive());
  top_level.named_subsections("Boundary").text("Velocity", "");
  section.allow_overrides("Material", "Body");
  return section;
}

template <typename Work>
void unless_refused(const Work &work) {
  try {
    work();
  } catch (const InputError &) {
  }
}

void read_input(const std::string &bytes) {
  const Document document(schema(), parse_statements(bytes, "fuzz.prm"));
  const Settings settings(document);
  unless_refused([&] { settings.number("End time"); });
  unless_refused([&] { settings.integer("Dimension"); });
  unless_refused([&] { settings.numbers("Thicknesses"); });
  unless_refused([&] { settings.files("Mesh file"); });
  unless_refused([&] { settings.choice("Model name"); });
  unless_refused([&] { settings.flag("Absorbing"); });
  for (const std::string &name : settings.names("Body"))
    unless_refused([&] {
      settings.subsection("Body " + name)
          .with_defaults(settings.subsection("Material"))
          .field("Density")({1, 2, 3});
    });
  for (const std::string &name : settings.names("Boundary"))
    unless_refused([&] {
      for (const std::optional<Field> &field :
           settings.subsection("Boundary " + name).components("Velocity", 2))
        if (field)
          (*field)({1, 2, 3}, 4);
    });
  to_prm(document);
  review(document, 2, true);
}

} // namespace
} // namespace faultnet

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  using namespace faultnet;
  const std::string bytes(reinterpret_cast<const char *>(data), size);
  unless_refused([&] { read_input(bytes); });
  unless_refused([&] { parse_override(bytes); });
  for (const Columns &columns :
       {Columns{}, Columns{{"v"}}, Columns{{"v"}, {"t"}}, Columns{{"", 1}, {"", 3}}})
    unless_refused(
        [&] { parse_table(decode_lines(bytes, "table"), "table.csv", columns, "table")(1); });
  return 0;
}
