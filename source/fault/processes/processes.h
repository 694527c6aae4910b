#pragma once

#include "fault/archives.h"
#include "fault/processes/process_state.h"

#include <faultnet/friction/fault_process.h>

#include <memory>

namespace faultnet {

class FlowNetwork;

/// The processes of all faults, and the places of their values in a ProcessState.
class FaultProcesses {
public:
  static void declare_parameters(Declarations &faults);

  /// `sides` are those of the network. Collective.
  FaultProcesses(const Settings &top_level, const FaultNetwork &network,
                 const std::vector<WholeSide> &sides);
  FaultProcesses(const FaultProcesses &) = delete;
  FaultProcesses &operator=(const FaultProcesses &) = delete;
  ~FaultProcesses();

  bool empty() const { return is_empty; }
  const std::vector<std::string> &field_names(std::size_t fault) const {
    return faults[fault].names;
  }

  /// The place of one of a node's fields.
  std::size_t place_of(unsigned node, std::size_t field) const;

  /// The field `pore_pressure` among a fault's, if it has that, and whether it flows along the
  /// fault.
  std::optional<std::size_t> pressure_field(std::size_t fault) const {
    return faults[fault].pressure;
  }
  bool has_flow(std::size_t fault) const { return faults[fault].has_flow; }

  /// What a fault's law is told. `settings` are the fault's, for the error about a missing field.
  FaultNodes context_for_law(std::size_t fault, const Settings &settings) const;
  bool is_read_by_law(std::size_t fault) const { return faults[fault].is_read; }
  /// Lets the laws see these fields.
  void show_to_laws(const Vector &fields) const;

  /// Null if there are no processes.
  std::shared_ptr<const ProcessState> first_state() const { return first; }

  /// Advances the fields and memories over a `duration` up to the time `end`. `sliding` has three
  /// numbers for each node. Collective.
  void advance(double duration, double end, const Vector &sliding, ProcessState &state) const;

  /// The pore pressure that a node's own sliding adds over a `duration` from the start.
  double pressure_from(unsigned node, const Sliding &sliding, double duration) const;

  /// Collective.
  void serialize(Archives archives, std::shared_ptr<const ProcessState> &state) const;

  /// For the log.
  std::vector<std::string> remarks;
  /// Why the mesh is too coarse for a well, for each such well.
  std::vector<std::string> unresolved_wells;

private:
  struct Process {
    std::unique_ptr<FaultProcess> plugin;
    /// Its fields among the fault's, and its first memory among a node's.
    std::vector<std::size_t> fields;
    std::size_t first_memory;
  };

  struct OnFault {
    std::vector<Process> processes;
    std::vector<std::string> names;
    std::size_t n_memories = 0;
    /// The places of this rank's first node's.
    std::size_t first_field = 0, first_memory = 0;
    std::optional<std::size_t> pressure;
    bool has_flow = false;
    /// By field, on the whole fault, for its law.
    mutable std::vector<Vector> shown;
    mutable bool is_read = false;
  };

  void add_fault(const Settings &settings, std::size_t f, ProcessState &state);
  static void add_process(const Settings &settings, const std::string &name,
                          const FaultNodes &nodes, OnFault &fault);
  unsigned plugin_node(unsigned node) const;

  /// Calls work(process, fields) for each process of a node, with a copy of its fields that is
  /// written back.
  template <typename Work>
  void for_each_process(unsigned node, double *fields, const Work &work) const;
  void let_flow(double duration, double end, Vector &fields) const;

  /// Of this rank's values among those of all ranks, if a node of each fault has so many.
  std::vector<std::size_t>
  global_places(const std::function<std::size_t(const OnFault &)> &width) const;

  const FaultNetwork &network;
  double end_time;
  std::vector<OnFault> faults;
  bool is_empty = true;
  std::unique_ptr<FlowNetwork> flow;
  std::shared_ptr<const ProcessState> first;
  mutable Vector own_fields;
};

} // namespace faultnet
