#pragma once

#include <map>
#include <string>
#include <type_traits>
#include <vector>

namespace faultnet {

/// Named values in a checkpoint. One function serves both directions: keep() stores its argument
/// when a checkpoint is written and overwrites it when one is read.
class Archive {
public:
  using Records = std::map<std::string, std::string>;
  enum class Direction { save, load };

  Archive(Records &records, Direction direction, std::string prefix = "");

  bool is_loading() const { return direction == Direction::load; }

  /// Whether the checkpoint holds this name. Lets a plugin read what its older versions wrote.
  bool contains(const std::string &name) const;

  /// A view with names of its own.
  Archive section(const std::string &name) const;

  void keep(const std::string &name, std::string &value);

  template <typename Number>
  void keep(const std::string &name, Number &value) {
    std::vector<Number> values{value};
    keep(name, values);
    value = values.at(0);
  }

  void keep(const std::string &name, bool &value);

  template <typename Number>
  void keep(const std::string &name, std::vector<Number> &values) {
    static_assert(std::is_arithmetic_v<Number> || std::is_enum_v<Number>,
                  "keep() takes numbers, strings and vectors of numbers");
    std::string bytes(reinterpret_cast<const char *>(values.data()),
                      values.size() * sizeof(Number));
    keep(name, bytes);
    if (is_loading()) {
      values.resize(bytes.size() / sizeof(Number));
      bytes.copy(reinterpret_cast<char *>(values.data()), values.size() * sizeof(Number));
    }
  }

private:
  Records *records;
  Direction direction;
  std::string prefix;
};

} // namespace faultnet
