#include "mesh/gmsh/element_types.h"

namespace faultnet {
namespace {

/// The numbers and the order of nodes are those of Gmsh's manual, under "Node ordering".
std::map<int, ElementType> all_types() {
  std::map<int, ElementType> types;

  struct Variant {
    int number;
    unsigned order;
    unsigned n_nodes;
  };

  const auto add = [&](unsigned dimension, const std::vector<VertexList> &edges,
                       const std::vector<Variant> &variants) {
    for (const auto &[number, order, n_nodes] : variants)
      types[number] = {dimension, variants[0].n_nodes, order, n_nodes, edges, {}};
  };
  // clang-format off
  add(0, {}, {{15, 1, 1}});
  add(1, {{0, 1}},
      {{1, 1, 2}, {8, 2, 3}, {26, 3, 4}, {27, 4, 5}, {28, 5, 6}, {62, 6, 7}, {63, 7, 8}, {64, 8, 9}});
  add(2, {{0, 1}, {1, 2}, {2, 0}},
      {{2, 1, 3}, {9, 2, 6}, {21, 3, 10}, {23, 4, 15}, {25, 5, 21}, {42, 6, 28}, {43, 7, 36},
       {44, 8, 45}});
  add(2, {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
      {{3, 1, 4}, {16, 2, 8}, {10, 2, 9}, {36, 3, 16}, {37, 4, 25}});
  add(3, {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
      {{4, 1, 4}, {11, 2, 10}, {29, 3, 20}, {30, 4, 35}, {31, 5, 56}, {71, 6, 84}, {72, 7, 120},
       {73, 8, 165}});
  add(3, {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6},
          {6, 7}},
      {{5, 1, 8}, {17, 2, 20}, {12, 2, 27}, {92, 3, 64}, {93, 4, 125}});
  add(3, {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}},
      {{6, 1, 6}, {18, 2, 15}, {13, 2, 18}});
  add(3, {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 4}, {2, 3}, {2, 4}, {3, 4}},
      {{7, 1, 5}, {19, 2, 13}, {14, 2, 14}});
  types[10].centres = {{0, 1, 2, 3}};
  types[12].centres = {{0, 1, 2, 3}, {0, 1, 4, 5}, {0, 3, 4, 7}, {1, 2, 5, 6}, {2, 3, 6, 7},
                       {4, 5, 6, 7}, {0, 1, 2, 3, 4, 5, 6, 7}};
  // clang-format on
  return types;
}

} // namespace

const ElementType *ElementType::find(int number) {
  static const std::map<int, ElementType> types = all_types();
  const auto found = types.find(number);
  return found == types.end() ? nullptr : &found->second;
}

} // namespace faultnet
