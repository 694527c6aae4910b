#include "rig.h"

#include "base/format.h"
#include "mesh/coarse_mesh.h"
#include "postprocess/body_sampler.h"
#include "postprocess/fault_views.h"
#include "simulation/input_file.h"

namespace faultnet::tests {

Overrides operator+(Overrides first, const Overrides &second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::string text(double value) {
  return format(value, 17);
}

Overrides distorted_blocks(double jitter, int seed) {
  const std::string geometry = "Geometry/Distorted blocks/";
  return {
      "Geometry/Model name=distorted blocks",    geometry + "Jitter=" + text(jitter),
      geometry + "Seed=" + std::to_string(seed), geometry + "Layered blocks/Length=3",
      geometry + "Layered blocks/Width=2",       geometry + "Layered blocks/Thicknesses=0.7, 0.4"};
}

Overrides tetrahedra(const std::string &bodies) {
  return {hanging_nodes[0], hanging_nodes[1], "Geometry/Distorted blocks/Tetrahedra=" + bodies};
}

Overrides of_degree(int degree) {
  return {"Mesh/Polynomial degree=" + std::to_string(degree)};
}

Document read_input(const std::string &input, const Overrides &overrides) {
  return make_document(read_statements(FAULTNET_SOURCE_DIR "/" + input), overrides);
}

Rig::Rig(const std::string &input, const Overrides &overrides)
    : document(read_input(input, overrides)), settings(document), mesh(make_coarse_mesh(settings)),
      meshed(settings, mesh, Communicator(MPI_COMM_SELF)), scheme(settings, meshed),
      boundary(settings, mesh, meshed), gravity(settings, meshed.dimension),
      faults(settings, mesh, meshed, boundary, gravity),
      mortar(faults, mesh, settings.subsection("Geometry")),
      bulk(settings, meshed, boundary, gravity,
           scheme.plan_assembly(settings, meshed, boundary, gravity, faults.conditions)),
      scales(meshed, bulk.matrices, faults) {
  scheme.start(settings, bulk, faults, scales, mortar);
}

void Rig::run(const std::function<void()> &observe) {
  for (const double end = settings.number("End time"); state().time < end; observe())
    scheme.evolution().step();
}

FaultFields Rig::fault() {
  Snapshot snapshot;
  describe_state(faults, scales, state(), true, snapshot);
  return snapshot.faults[0];
}

double Rig::mean(std::vector<double> FaultFields::*field, unsigned component) {
  const FaultFields fields = fault();
  const std::size_t stride = (fields.*field).size() / fields.areas.size();
  double sum = 0;
  double area = 0;
  for (std::size_t node = 0; node < fields.areas.size(); ++node) {
    sum += fields.areas[node] * (fields.*field)[node * stride + component];
    area += fields.areas[node];
  }
  return sum / area;
}

std::vector<BodyFields> Rig::bodies() {
  return BodySampler(meshed,
                     [&](const std::vector<int> *dofs) {
                       return scheme.evolution().bulk_at(dofs).displacement_and_velocity();
                     })
      .fields();
}

FirstEvent::FirstEvent(Rig &&rig) {
  double last = 0;
  rig.run([&] {
    const double rate = rig.mean(&FaultFields::slip_rate);
    if (onset == 0 && rate > 1e-3)
      onset = rig.state().time - rig.state().time_step * (rate - 1e-3) / (rate - last);
    keep_largest(peak, last = rate);
  });
  slip = rig.mean(&FaultFields::slip);
}

} // namespace faultnet::tests
