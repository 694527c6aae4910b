#pragma once

#include <faultnet/base/point.h>

#include <string>
#include <vector>

namespace faultnet::plugins {

/// An unstructured grid in VTK's XML format.
class VtuPiece {
public:
  /// `vertices` are in deal.II's order, and count from the first of `points`.
  void add_cells(const std::vector<Point> &points, const std::vector<unsigned> &vertices,
                 unsigned per_cell, unsigned dimension);

  /// Appends to a field, which is new if its name is.
  void add_values(const std::string &name, bool is_by_cell, unsigned n_components,
                  const double *values, std::size_t n);

  std::string xml() const;

private:
  struct Field {
    std::string name;
    bool is_by_cell;
    unsigned n_components;
    std::vector<float> values;
  };

  std::vector<Point> all_points;
  std::vector<int> connectivity, offsets;
  std::vector<unsigned char> types;
  std::vector<Field> fields;
};

} // namespace faultnet::plugins
