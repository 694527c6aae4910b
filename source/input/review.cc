#include "input/review.h"

#include "base/format.h"
#include "input/spelling.h"

#include <algorithm>

namespace faultnet {
namespace {

/// A table is constant beyond its rows, so it need not cover all that it is asked for. One that
/// covers less than this share is probably in other units, or of the other sign.
constexpr double least_share_covered = 0.1;

bool is_mostly_missed(const TableUsage &table) {
  const double lowest = table.asked.lowest();
  const double highest = table.asked.highest();
  const double covered =
      std::min(highest, table.last_argument) - std::max(lowest, table.first_argument);
  const double overshoot = std::max(table.first_argument - lowest, highest - table.last_argument);
  return !table.asked.is_empty() && covered < least_share_covered * (highest - lowest) &&
         overshoot > 1e-6 * std::min(highest - lowest, table.last_argument - table.first_argument) +
                         1e-12 * std::abs(highest);
}

/// The key of `parent` that decides whether its subsection `name` is used: a choice among names,
/// or else a list whose description has the name or that is the only key there. Null if there is
/// none.
const Entry *find_chooser(const Section &parent, const std::string &name) {
  for (const Entry &entry : parent.entries)
    for (const std::string &option : entry.options)
      if (fold(option) == fold(name))
        return &entry;
  for (const Entry &entry : parent.entries)
    if (entry.type == Entry::Type::text &&
        entry.description.find("`" + fold(name) + "`") != std::string::npos)
      return &entry;
  return parent.entries.size() == 1 && parent.entries[0].type == Entry::Type::text
             ? parent.entries.data()
             : nullptr;
}

class Review {
public:
  Review(const Document &document, unsigned dimension, bool runs_in_time)
      : document(document), dimension(dimension), runs_in_time(runs_in_time) {
    visit(document.schema(), "", false);
  }

  std::vector<InputFinding> findings;

private:
  struct Setting {
    std::string name;
    const Entry *entry;
    const Document::Value *value;
  };

  /// A value that repeats the default asks for nothing. A stored input has many of them.
  std::vector<Setting> settings_in(const Section &section, const std::string &path) const {
    std::vector<Setting> settings;
    for (const Entry &entry : section.entries)
      if (const Document::Value *value = document.find(path, entry.key);
          value != nullptr && fold(value->text) != fold(entry.default_value))
        settings.push_back({path + entry.key, &entry, value});
    return settings;
  }

  template <typename Visitor>
  void for_each_subsection(const Section &section, const std::string &path,
                           const Visitor &visit_child) const {
    for (const Section &child : section.subsections)
      for (const std::string &name :
           child.is_named ? document.names(path, child.name) : std::vector<std::string>{""}) {
        const std::string title = trim(child.name + " " + name);
        visit_child(child, path + title + "/");
      }
  }

  void visit(const Section &section, const std::string &path, bool is_plugin) {
    for (const Setting &setting : settings_in(section, path)) {
      check_effect(setting, is_plugin);
      check_expression(setting);
    }
    for_each_subsection(section, path, [&](const Section &child, const std::string &child_path) {
      const Entry *chooser = child.is_named ? nullptr : find_chooser(section, child.name);
      if (chooser != nullptr && !document.was_entered(child_path))
        report_not_chosen(child, child_path, *chooser, path);
      else
        visit(child, child_path, is_plugin || chooser != nullptr);
    });
  }

  void collect(const Section &section, const std::string &path, std::vector<Setting> &all) const {
    for (const Setting &setting : settings_in(section, path))
      all.push_back(setting);
    for_each_subsection(section, path, [&](const Section &child, const std::string &child_path) {
      collect(child, child_path, all);
    });
  }

  /// Once for each file that sets keys of the subsection.
  void report_not_chosen(const Section &section, const std::string &path, const Entry &chooser,
                         const std::string &parent_path) {
    std::vector<Setting> all;
    collect(section, path, all);
    std::map<std::string, std::vector<Setting>> by_file;
    for (const Setting &setting : all)
      by_file[setting.value->origin.file].push_back(setting);
    const Document::Value *choice = document.find(parent_path, chooser.key);
    const bool is_named_there = choice != nullptr && fold(choice->text) == fold(section.name);
    for (const auto &[file, settings] : by_file) {
      std::vector<std::string> keys;
      for (const Setting &setting : settings)
        keys.push_back(setting.name.substr(path.size()));
      const Origin &origin = settings[0].value->origin;
      findings.push_back(
          {path + file, (origin.is_inherited ? "Note: " : "Warning: ") + origin.place +
                            ": subsection " + path.substr(0, path.size() - 1) +
                            "\n  This run does not use " + fold(section.name) + ", so " +
                            join(keys) + (keys.size() > 1 ? " have" : " has") + " no effect." +
                            (origin.is_inherited ? ""
                             : is_named_there    ? " Remove the subsection."
                                                 : " Choose it with " + parent_path + chooser.key +
                                                    ", or remove the subsection.")});
    }
  }

  void check_effect(const Setting &setting, bool is_plugin) {
    const KeyUsage &usage = *setting.value->usage;
    const bool is_calm = setting.value->origin.is_inherited;
    const bool do_all_object =
        std::all_of(usage.readers.begin(), usage.readers.end(),
                    [&](const std::string &reader) { return usage.objections.count(reader) > 0; });
    // A plugin may wait for the run before it evaluates a field.
    const bool is_idle = usage.needs_evaluation && usage.times.is_empty() && !is_plugin;
    if (!usage.objections.empty() && do_all_object)
      add(setting, "effect", is_calm, usage.objections.begin()->second);
    else if (usage.readers.empty() && usage.is_overridden)
      add(setting, "effect", is_calm,
          "This has no effect, since each body or fault that would use it has a value of its own. "
          "Change those, or remove this one.");
    else if (usage.readers.empty() || is_idle)
      add(setting, "effect", is_calm,
          "This model does not use the key, so it has no effect." +
              (is_calm ? ""
                       : " Remove it, or see what it is for:\n  " + setting.entry->description));
    if (!setting.value->replaced_place.empty())
      add(setting, "twice", true,
          "This replaces the value at " + setting.value->replaced_place + ", which has no effect.");
  }

  void check_expression(const Setting &setting) {
    const KeyUsage &usage = *setting.value->usage;
    if (usage.uses_time && runs_in_time && usage.times.highest() == 0 && !usage.is_known_to_vary)
      add(setting, "t", false,
          "This key does not follow the time: it is evaluated once, with t = 0. Remove t.");
    if (usage.uses_z && dimension == 2)
      add(setting, "z", true, "In two dimensions z is 0 everywhere. The vertical axis is y.");
    for (const auto &[call, table] : usage.tables)
      if (is_mostly_missed(table))
        add(setting, call, false,
            "The argument of " + table.file + " runs from " + format(table.first_argument) +
                " to " + format(table.last_argument) + ", but the model asks for " +
                format(table.asked.lowest() + 0.) +
                (table.asked.lowest() < table.asked.highest()
                     ? " to " + format(table.asked.highest() + 0.)
                     : "") +
                " and gets the nearest row's value. Check the argument's unit and sign, or add a "
                "row that reaches so far.");
  }

  void add(const Setting &setting, const std::string &kind, bool is_calm,
           const std::string &problem) {
    findings.push_back(
        {setting.name + "\n" + kind, (is_calm ? "Note: " : "Warning: ") +
                                         setting.value->origin.place + ": " + setting.name + " = " +
                                         excerpt(setting.value->text) + "\n  " + problem});
  }

  const Document &document;
  unsigned dimension;
  bool runs_in_time;
};

} // namespace

std::vector<InputFinding> review(const Document &document, unsigned dimension, bool runs_in_time) {
  return Review(document, dimension, runs_in_time).findings;
}

} // namespace faultnet
