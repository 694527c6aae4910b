#include "mesh/gmsh/msh_file.h"

#include "base/point_arithmetic.h"
#include "mesh/gmsh/element_types.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <unordered_map>

namespace faultnet {
namespace {

constexpr std::uintmax_t max_bytes = 1000000000;

class Reader {
public:
  Reader(const std::string &path, MshFile &mesh)
      : file(path, std::ios::binary), path(path), mesh(mesh) {}

  void read() {
    std::string version;
    std::string section;
    file >> std::setw(100) >> section;
    if (section.rfind("\xEF\xBB\xBF", 0) == 0)
      section.erase(0, 3);
    for (; section == "$Comments" && file; file >> std::setw(100) >> section)
      skip_section(section);
    file >> std::setw(100) >> version >> is_binary;
    if (section != "$MeshFormat")
      throw MeshError(
          "This is not a Gmsh mesh. Make one from a .geo file with: gmsh -2 (or -3) file.geo");
    is_old = version == "2" || version == "2.0" || version == "2.1" || version == "2.2";
    if (!is_old && version != "4.1")
      throw MeshError(
          "The file is in a format other than 2.2 and 4.1. Save it with: gmsh -format msh41");
    if (text<int>() != 8 || (is_binary && (skip_line(), number<int>() != 1)))
      fail("the numbers are of another kind of machine");
    while (file >> std::setw(100) >> section) {
      skip_line();
      if (section == "$PhysicalNames")
        read_names();
      else if (section == "$Entities")
        read_entities();
      else if (section == "$Nodes")
        is_old ? read_old_nodes(false) : read_nodes();
      else if (section == "$ParametricNodes")
        read_old_nodes(true);
      else if (section == "$Elements")
        is_old ? read_old_elements() : read_elements();
      else if (section == "$PartitionedEntities")
        throw MeshError("The mesh is partitioned. Save it whole; faultnet partitions it.");
      else if (section[0] == '$' && section.rfind("$End", 0) != 0)
        skip_section(section);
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
    throw MeshError(path +
                    (is_binary ? ", byte " + std::to_string(place) : ":" + std::to_string(line)) +
                    ": " + problem + ".");
  }

  void skip_line() { file.ignore(std::numeric_limits<std::streamsize>::max(), '\n'); }

  void skip_section(const std::string &section) {
    const std::string end = "$End" + section.substr(1);
    for (std::string line; std::getline(file, line) && line.rfind(end, 0) != 0;) {
    }
  }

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
      file >> std::quoted(mesh.names[{dimension, text<int>()}]);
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

  void read_old_nodes(bool are_parametric) {
    for (std::size_t n = old_header(); n > 0; --n) {
      add_node(count());
      if (!are_parametric)
        continue;
      const auto [dimension, entity] = std::array{number<int>(), number<int>()};
      for (int k = 0; k < dimension && dimension < 3; ++k)
        number<double>();
    }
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

  /// The point halfway along an edge's polynomial, whose nodes are evenly spaced.
  Point middle_of(const VertexList &nodes) const {
    const int order = static_cast<int>(nodes.size()) - 1;
    Point sum{};
    for (int i = 0; i <= order; ++i) {
      double weight = 1;
      for (int k = 0; k <= order; ++k)
        weight *= k == i ? 1 : (order / 2. - k) / (i - k);
      sum = sum + weight * mesh.points[nodes[i]];
    }
    return sum;
  }

  void add_middles(const ElementType &type, const VertexList &nodes) {
    const auto key_of = [&](VertexList corners) {
      for (unsigned &corner : corners)
        corner = nodes[corner];
      std::sort(corners.begin(), corners.end());
      return corners;
    };
    auto next = nodes.begin() + type.n_corners;
    for (const VertexList &edge : type.edges) {
      VertexList along = {nodes[edge[0]], nodes[edge[1]]};
      along.insert(along.begin() + 1, next, next + type.order - 1);
      next += type.order - 1;
      mesh.middles.emplace(key_of(edge), middle_of(along));
    }
    for (const VertexList &corners : type.centres)
      mesh.middles.emplace(key_of(corners), mesh.points[*next++]);
  }

  void add_element(int type_number, const std::vector<int> &physical_tags) {
    const ElementType *type = ElementType::find(type_number);
    if (type == nullptr)
      fail("elements of Gmsh's type " + std::to_string(type_number) +
           " are not supported. Mesh with order 1 or 2");
    VertexList nodes;
    for (unsigned v = 0; v < type->n_nodes; ++v) {
      const auto found = indices.find(count());
      if (found == indices.end())
        fail("an element has a node that does not exist");
      nodes.push_back(found->second);
    }
    mesh.order = std::max(mesh.order, type->order);
    if (type->order > 1)
      add_middles(*type, nodes);
    nodes.resize(type->n_corners);
    // A negative tag reverses the element.
    for (const int tag : physical_tags.empty() ? std::vector{0} : physical_tags)
      mesh.elements.push_back(
          {type->dimension, std::abs(std::max(tag, -std::numeric_limits<int>::max())), nodes});
  }

  void read_old_elements() {
    int type = 0;
    int n_tags = 0;
    int n_alike = 0;
    for (std::size_t n = old_header(); n > 0; --n, n_alike = std::max(n_alike, 1) - 1) {
      if (is_binary && n_alike == 0)
        std::tie(type, n_alike, n_tags) = std::tuple{number<int>(), number<int>(), number<int>()};
      count();
      if (!is_binary)
        std::tie(type, n_tags) = std::tuple{number<int>(), number<int>()};
      std::array<int, 2> tags{};
      for (int k = 0; k < n_tags; ++k)
        tags[std::min(k, 1)] = number<int>();
      add_element(type, {tags[0]});
    }
  }

  void read_elements() {
    for (std::size_t block = n_blocks(); block > 0; --block) {
      const auto [dimension, entity, type] =
          std::array{number<int>(), number<int>(), number<int>()};
      for (std::size_t n = count(); n > 0; --n) {
        count();
        add_element(type, groups[{dimension, entity}]);
      }
    }
  }

  std::ifstream file;
  std::string path;
  MshFile &mesh;
  bool is_binary = false;
  bool is_old = false;
  /// By dimension and tag: the physical groups of each entity.
  std::map<std::pair<int, int>, std::vector<int>> groups;
  std::unordered_map<std::size_t, unsigned> indices;
};

} // namespace

MshFile::MshFile(const std::string &path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored) || !std::ifstream(path))
    throw MeshError("Cannot read " + path +
                    ". The path is relative to the input file that gives it.");
  if (std::filesystem::file_size(path) > max_bytes)
    throw MeshError(
        "The file is past the limit of 1 GB. Mesh more coarsely, and use Mesh/Global refinements.");
  Reader(path, *this).read();
}

} // namespace faultnet
