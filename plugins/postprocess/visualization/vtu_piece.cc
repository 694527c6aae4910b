#include "vtu_piece.h"

#include <algorithm>
#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cstdint>

namespace faultnet::plugins {
namespace {

template <typename Value>
std::string data_array(const std::string &type, const std::string &name, unsigned n_components,
                       const std::vector<Value> &values) {
  using namespace boost::archive::iterators;
  using Base64 = base64_from_binary<transform_width<const char *, 6, 8>>;
  const std::uint64_t size = values.size() * sizeof(Value);
  std::string bytes(reinterpret_cast<const char *>(&size), sizeof size);
  bytes.append(reinterpret_cast<const char *>(values.data()), size);
  return "<DataArray type=\"" + type + "\" Name=\"" + name + "\" NumberOfComponents=\"" +
         std::to_string(n_components) + R"(" format="binary">)" +
         std::string(Base64(bytes.data()), Base64(bytes.data() + bytes.size())) +
         std::string((3 - bytes.size() % 3) % 3, '=') + "</DataArray>\n";
}

} // namespace

void VtuPiece::add_cells(const std::vector<Point> &points, const std::vector<unsigned> &vertices,
                         unsigned per_cell, unsigned dimension) {
  constexpr std::array<unsigned char, 3> simplex_types = {3, 5, 10};
  constexpr std::array<unsigned char, 3> box_types = {3, 9, 12};
  const bool is_simplex = per_cell == dimension + 1;
  for (std::size_t first = 0; first < vertices.size(); first += per_cell) {
    // VTK goes round each quadrilateral.
    for (unsigned v = 0; v < per_cell; ++v)
      connectivity.push_back(static_cast<int>(
          all_points.size() + vertices[first + (is_simplex ? v : v ^ (v >> 1U & 1U))]));
    offsets.push_back(static_cast<int>(connectivity.size()));
    types.push_back((is_simplex ? simplex_types : box_types)[dimension - 1]);
  }
  all_points.insert(all_points.end(), points.begin(), points.end());
}

void VtuPiece::add_values(const std::string &name, bool is_by_cell, unsigned n_components,
                          const double *values, std::size_t n) {
  auto field = std::find_if(fields.begin(), fields.end(),
                            [&](const Field &other) { return other.name == name; });
  if (field == fields.end())
    field = fields.insert(field, {name, is_by_cell, n_components, {}});
  field->values.insert(field->values.end(), values, values + n);
}

std::string VtuPiece::xml() const {
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
                     "byte_order=\"LittleEndian\" "
                     "header_type=\"UInt64\">\n<UnstructuredGrid>\n<Piece NumberOfPoints=\"" +
                     std::to_string(all_points.size()) + "\" NumberOfCells=\"" +
                     std::to_string(types.size()) + "\">\n<Points>\n" +
                     data_array("Float64", "points", 3, all_points) + "</Points>\n<Cells>\n" +
                     data_array("Int32", "connectivity", 1, connectivity) +
                     data_array("Int32", "offsets", 1, offsets) +
                     data_array("UInt8", "types", 1, types) + "</Cells>\n";
  for (const bool is_by_cell : {false, true}) {
    text += is_by_cell ? "<CellData>\n" : "<PointData>\n";
    for (const Field &field : fields)
      if (field.is_by_cell == is_by_cell)
        text += data_array("Float32", field.name, field.n_components, field.values);
    text += is_by_cell ? "</CellData>\n" : "</PointData>\n";
  }
  return text + "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

} // namespace faultnet::plugins
