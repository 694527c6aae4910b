/// @file
/// The interface through which plugins write to and read from checkpoints.

#pragma once

#include <map>
#include <string>
#include <type_traits>
#include <vector>

namespace faultnet {

/// A set of named values in a checkpoint. As with Boost's serialization, one function serves both
/// directions: keep() stores its argument when a checkpoint is written, and overwrites it when one
/// is read. faultnet passes an Archive to Postprocessor::keep().
///
/// An Archive is a cheap view: its copies refer to the same records.
class Archive {
public:
  /// The bytes of each stored value, by its full name.
  using Records = std::map<std::string, std::string>;

  /// Whether keep() writes to the records (`save`) or reads from them (`load`).
  enum class Direction { save, load };

  /// Makes a view of `records`, which must outlive it. Every name gets `prefix` put before it.
  Archive(Records &records, Direction direction, std::string prefix = "");

  /// Returns true if a checkpoint is being read, and false if one is being written.
  bool is_loading() const { return direction == Direction::load; }

  /// Returns whether the checkpoint holds a value of this name. With it a plugin can resume from
  /// checkpoints that its older versions wrote.
  bool contains(const std::string &name) const;

  /// Returns a view whose names cannot collide with those outside it, like a subdirectory.
  Archive section(const std::string &name) const;

  /// Stores or restores a string, which may hold any bytes. Like all overloads, it throws an
  /// InputError if the checkpoint that is being read lacks the name.
  void keep(const std::string &name, std::string &value);

  /// Stores or restores a number or an enumerator, exactly. Read it with the type that wrote it.
  template <typename Number>
  void keep(const std::string &name, Number &value) {
    std::vector<Number> values{value};
    keep(name, values);
    value = values.at(0);
  }

  /// Stores or restores a flag.
  void keep(const std::string &name, bool &value);

  /// Stores or restores a vector of numbers or enumerators. Reading gives it the stored length.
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
