#pragma once

#include "base/point_arithmetic.h"
#include "control/scheme.h"
#include "input/document.h"
#include "largest.h"

#include <faultnet/postprocess/postprocessor.h>

#include "catch.h"
#include <cmath>

namespace faultnet::tests {

using Overrides = std::vector<std::string>;

using faultnet::operator+;
Overrides operator+(Overrides first, const Overrides &second);

/// A number with all its digits.
std::string text(double value);

/// `input` is relative to the project's root.
Document read_input(const std::string &input, const Overrides &overrides);

/// A model and its evolution, without any output.
struct Rig {
  Rig(const std::string &input, const Overrides &overrides);

  const State &state() { return scheme.evolution().state(); }

  /// Runs to the end time, and calls `observe` after each step.
  void run(const std::function<void()> &observe = [] {});

  /// The first fault's fields, and the area-weighted mean of one component of one of them.
  FaultFields fault();
  double mean(std::vector<double> FaultFields::*field, unsigned component = 0);

  std::vector<BodyFields> bodies();

  Document document;
  Settings settings;
  SplitMesh mesh;
  Bodies meshed;
  Scheme scheme;
  BoundaryConditions boundary;
  Gravity gravity;
  Faults faults;
  Mortar mortar;
  Bulk bulk;
  Scales scales;
};

/// Of the mean slip rate on the first fault, over the whole run.
struct FirstEvent {
  explicit FirstEvent(Rig &&rig);

  double onset = 0;
  double peak = 0;
  double slip = 0;
};

inline const std::string slider = "prm/spring-slider.prm";
inline const std::string shear_rig = "plugins/examples/shear-rig.prm";
inline const std::string blocks = "tests/data/blocks.prm";

/// The two blocks with their inner vertices shifted at random, by up to `jitter` in m.
Overrides distorted_blocks(double jitter, int seed);

/// Turns those into blocks of two and of six hexahedra, of which the ones at a corner of the fault
/// are split. Nodes then hang on both its sides.
inline const Overrides hanging_nodes = {
    "Dimension=3", "Geometry/Distorted blocks/Layered blocks/Thicknesses=1.5, 1", "Mesh/Grading=0",
    "Mesh/Cell size at faults=if(x > 1.4 & y > 0.9, 1.7, 9)"};

/// The same blocks, with these bodies cut into tetrahedra.
Overrides tetrahedra(const std::string &bodies);

Overrides of_degree(int degree);

/// The spring slider through its first event, on a coarse mesh.
inline const Overrides coarse_event = {"Mesh/Cell size at faults=0.2", "End time=20.5"};

} // namespace faultnet::tests
