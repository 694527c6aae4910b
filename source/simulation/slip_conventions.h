#pragma once

#include "mortar/contact_map.h"

namespace faultnet {

/// A line for each fault, which says what the rules for sides and signs came to. Collective.
std::vector<std::string> describe_slip_conventions(const Settings &top_level, const Bodies &bodies,
                                                   const ContactMap &undeformed);

/// Stores the faults' sides and senses. On loading, throws an InputError if the checkpoint's slip
/// and stress were counted in another way than this model counts them.
void serialize_slip_conventions(Archive archive, const Settings &top_level, const Bodies &bodies,
                                const FaultNetwork &network);

} // namespace faultnet
