#pragma once

#include "mortar/contact_map.h"

namespace faultnet {

/// Lines for each fault, which say what the rules for sides, signs and sliding came to. Collective.
std::vector<std::string> describe_slip_conventions(const ContactMap &undeformed);

/// Stores the faults' sides and senses. On loading, throws an InputError if the checkpoint's slip
/// and stress were counted in another way than this model counts them.
void serialize_slip_conventions(Archive archive, const Settings &top_level,
                                const FaultNetwork &network);

} // namespace faultnet
