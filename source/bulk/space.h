#pragma once

#include "algebra/matrix.h"
#include "mesh/grading.h"

namespace faultnet {

/// The shape functions of a cell or face at some points. Hanging nodes are resolved: `nodes` are
/// the free nodes that the cell depends on.
struct ShapeValues {
  std::vector<int> nodes;
  std::vector<Point> points;
  std::vector<double> weights;
  /// On a face: outward.
  std::vector<Point> normals;
  /// By point, then node.
  std::vector<double> values;
  std::vector<Point> gradients;
};

/// A face of a fault side. In two dimensions its nodes are in a row, in three in deal.II's order.
struct TraceFace {
  static constexpr unsigned max_nodes = 5;
  unsigned n_nodes;
  std::array<int, max_nodes> nodes;
  std::array<Point, max_nodes> points;
  /// A point of the face's cell, which tells the outward direction.
  Point inside;
};

/// How a node's value follows from the nodes of the next coarser mesh.
struct Descent {
  /// Zero, with no parents, for a vertex of the coarse mesh.
  unsigned level = 0;
  std::vector<std::pair<Point, double>> parents;
};

/// This rank's cells for plotting, those of a higher degree cut into linear ones.
struct PlotMesh {
  std::vector<Point> points;
  /// The points' values from those of the nodes.
  Rows interpolation;
  unsigned points_per_cell = 0;
  std::vector<unsigned> cells;
};

/// The scalar finite element space of one body. It hides deal.II and the dimension: the rest of the
/// program sees numbered nodes and shape values.
class Space {
public:
  using Visitor = std::function<void(const ShapeValues &)>;

  static std::unique_ptr<Space> create(unsigned dimension, unsigned degree, const BodyMesh &mesh,
                                       const Grading &grading, const Communicator &ranks);
  virtual ~Space() = default;

  /// Hanging vertices included. Both count over all ranks.
  virtual std::size_t n_vertices() const = 0;
  virtual std::size_t n_cells() const = 0;

  /// Those of this rank's free nodes, the same to the last bit on any number of ranks.
  virtual const std::vector<Point> &positions() const = 0;

  /// Gives this rank's nodes the numbers from `first` on. Collective; the functions below need it.
  virtual void number_nodes(int first) = 0;

  /// Visit this rank's cells and faces at quadrature points.
  virtual void for_each_cell(const Visitor &visit) const = 0;
  virtual void for_each_face(const std::string &boundary, const Visitor &visit) const = 0;

  virtual std::vector<TraceFace> trace_faces(const std::string &boundary) const = 0;

  /// One for each of positions().
  virtual std::vector<Descent> descents() const = 0;

  virtual PlotMesh plot_mesh() const = 0;
  /// Visits this rank's cells at the centres of their plot cells, in the order of plot_mesh().
  virtual void for_each_plot_cell(const Visitor &visit) const = 0;

  /// Nothing if the point is in none of this rank's cells.
  virtual std::optional<ShapeValues> at(const Point &point) const = 0;
};

} // namespace faultnet
