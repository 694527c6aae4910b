#include "simulation/input_warnings.h"

#include "input/review.h"

#include <faultnet/input/settings.h>

namespace faultnet {
namespace {

/// Each rank has evaluated the fields at its own points only.
void merge_reaches(const Document &document, const Communicator &ranks) {
  struct Item {
    std::size_t hash;
    double lowest;
    double highest;
  };
  std::map<std::size_t, Reach *> reaches;
  std::vector<Item> own;
  for (const auto &[name, reach] : document.reaches()) {
    const std::size_t hash = std::hash<std::string>()(name);
    reaches[hash] = reach;
    if (!reach->is_empty())
      own.push_back({hash, reach->lowest(), reach->highest()});
  }
  for (const Item &item : ranks.gather(own))
    if (const auto found = reaches.find(item.hash); found != reaches.end()) {
      found->second->include(item.lowest);
      found->second->include(item.highest);
    }
}

} // namespace

std::vector<std::string> input_warnings(const Document &document, const Communicator &ranks) {
  merge_reaches(document, ranks);
  const Settings top_level(document);
  std::vector<std::string> messages;
  for (const InputFinding &finding :
       review(document, top_level.integer("Dimension"), top_level.number("End time") > 0))
    if (document.note_reported(finding.subject))
      messages.push_back(finding.message);
  return messages;
}

} // namespace faultnet
