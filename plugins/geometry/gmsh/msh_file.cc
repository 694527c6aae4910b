#include "msh_file.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <unordered_map>

namespace faultnet::plugins {
namespace {

constexpr std::uintmax_t max_bytes = 1000000000;

class Reader {
public:
  Reader(const std::string &path, MshFile &mesh)
      : file(path, std::ios::binary), path(path), mesh(mesh) {}

  void read() {
    std::string version;
    std::string section;
    file >> std::setw(100) >> section >> std::setw(100) >> version >> is_binary;
    if (section != "$MeshFormat" && section != "\xEF\xBB\xBF$MeshFormat")
      throw MshFile::Error(
          "This is not a Gmsh mesh. Make one from a .geo file with: gmsh -2 (or -3) file.geo");
    if (version != "2.2" && version != "4.1")
      throw MshFile::Error(
          "The file is in a format other than 2.2 and 4.1. Save it with: gmsh -format msh41");
    is_old = version == "2.2";
    if (text<int>() != 8 || (is_binary && (skip_line(), number<int>() != 1)))
      fail("the numbers are of another kind of machine");
    while (file >> std::setw(100) >> section) {
      skip_line();
      if (section == "$PhysicalNames")
        read_names();
      else if (section == "$Entities")
        read_entities();
      else if (section == "$Nodes")
        is_old ? read_old_nodes() : read_nodes();
      else if (section == "$Elements")
        is_old ? read_old_elements() : read_elements();
      else if (section == "$PartitionedEntities")
        throw MshFile::Error("The mesh is partitioned. Save it whole; faultnet partitions it.");
    }
  }

private:
  [[noreturn]] void fail(const std::string &problem) {
    file.clear();
    const std::streamoff place = file.tellg();
    std::size_t line = 1;
    file.seekg(0);
    for (std::streamoff i = 0; i < place; ++i)
      line += file.get() == '\n' ? 1 : 0;
    throw MshFile::Error(
        path + (is_binary ? ", byte " + std::to_string(place) : ":" + std::to_string(line)) + ": " +
        problem + ".");
  }

  void skip_line() { file.ignore(std::numeric_limits<std::streamsize>::max(), '\n'); }

  template <typename Number>
  Number text() {
    Number value{};
    if (!(file >> value))
      fail("a number is missing; the file is cut off or damaged");
    return value;
  }

  template <typename Number>
  Number number() {
    if (!is_binary)
      return text<Number>();
    Number value{};
    if (!file.read(reinterpret_cast<char *>(&value), sizeof value))
      fail("the file is cut off");
    return value;
  }

  std::size_t count() { return is_old ? number<int>() : number<std::size_t>(); }

  void read_names() {
    for (auto n = text<std::size_t>(); n > 0; --n) {
      const int dimension = text<int>();
      file >> std::quoted(names[{dimension, text<int>()}]);
    }
  }

  void read_entities() {
    const std::array<std::size_t, 4> counts = {count(), count(), count(), count()};
    for (int dimension = 0; dimension < 4; ++dimension)
      for (std::size_t i = 0; i < counts[dimension]; ++i) {
        std::vector<int> &own = groups[{dimension, number<int>()}];
        for (int k = 0; k < (dimension == 0 ? 3 : 6); ++k)
          number<double>();
        for (std::size_t n = count(); n > 0; --n)
          own.push_back(number<int>());
        for (std::size_t n = dimension == 0 ? 0 : count(); n > 0; --n)
          number<int>();
      }
  }

  void add_node(std::size_t tag) {
    indices[tag] = mesh.points.size();
    mesh.points.push_back({number<double>(), number<double>(), number<double>()});
    if (!std::all_of(mesh.points.back().begin(), mesh.points.back().end(),
                     [](double x) { return std::abs(x) < 1e30; }))
      fail("a coordinate is not finite");
  }

  std::size_t old_header() {
    const auto n = text<std::size_t>();
    skip_line();
    return n;
  }

  std::size_t n_blocks() { return std::array{count(), count(), count(), count()}[0]; }

  void read_old_nodes() {
    for (std::size_t n = old_header(); n > 0; --n)
      add_node(count());
  }

  void read_nodes() {
    for (std::size_t block = n_blocks(); block > 0; --block) {
      const auto [dimension, entity, is_parametric] =
          std::array{number<int>(), number<int>(), number<int>()};
      std::vector<std::size_t> tags;
      for (std::size_t n = count(); n > 0; --n)
        tags.push_back(count());
      for (const std::size_t tag : tags) {
        add_node(tag);
        for (int k = 0; k < dimension && is_parametric != 0; ++k)
          number<double>();
      }
    }
  }

  void add_element(int type, int entity, const std::vector<int> &physical_tags) {
    static const std::map<int, std::pair<unsigned, unsigned>> shapes = {
        {15, {0, 1}}, {1, {1, 2}}, {2, {2, 3}}, {3, {2, 4}}, {4, {3, 4}}, {5, {3, 8}}};
    if (shapes.count(type) == 0)
      fail("elements of Gmsh's type " + std::to_string(type) +
           " are not supported. Use triangles, quadrilaterals, tetrahedra or hexahedra of order 1");
    MshFile::Element element{shapes.at(type).first, entity, "", {}};
    for (unsigned v = 0; v < shapes.at(type).second; ++v) {
      const auto found = indices.find(count());
      if (found == indices.end())
        fail("an element has a node that does not exist");
      element.vertices.push_back(found->second);
    }
    for (const int tag : physical_tags.empty() ? std::vector{0} : physical_tags) {
      const auto name = names.find({element.dimension, std::abs(tag)});
      element.group = name != names.end() ? name->second
                      : tag != 0          ? std::to_string(std::abs(tag))
                                          : "";
      mesh.elements.push_back(element);
    }
  }

  void read_old_elements() {
    int type = 0;
    int n_tags = 0;
    int n_alike = 0;
    for (std::size_t n = old_header(); n > 0; --n, --n_alike) {
      if (is_binary && n_alike == 0)
        std::tie(type, n_alike, n_tags) = std::tuple{number<int>(), number<int>(), number<int>()};
      count();
      if (!is_binary)
        std::tie(type, n_tags) = std::tuple{number<int>(), number<int>()};
      std::array<int, 3> tags{};
      for (int k = 0; k < n_tags; ++k)
        tags[std::min(k, 2)] = number<int>();
      add_element(type, tags[1], {tags[0]});
    }
  }

  void read_elements() {
    for (std::size_t block = n_blocks(); block > 0; --block) {
      const auto [dimension, entity, type] =
          std::array{number<int>(), number<int>(), number<int>()};
      for (std::size_t n = count(); n > 0; --n) {
        count();
        add_element(type, entity, groups[{dimension, entity}]);
      }
    }
  }

  std::ifstream file;
  std::string path;
  MshFile &mesh;
  bool is_binary = false;
  bool is_old = false;
  /// Both by dimension and tag: the physical groups' names, and the groups of each entity.
  std::map<std::pair<int, int>, std::string> names;
  std::map<std::pair<int, int>, std::vector<int>> groups;
  std::unordered_map<std::size_t, unsigned> indices;
};

} // namespace

MshFile::MshFile(const std::string &path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored) || !std::ifstream(path))
    throw Error("Cannot read " + path + ". The path is relative to the input file that gives it.");
  if (std::filesystem::file_size(path) > max_bytes)
    throw Error(
        "The file is past the limit of 1 GB. Mesh more coarsely, and use Mesh/Global refinements.");
  Reader(path, *this).read();
}

} // namespace faultnet::plugins
