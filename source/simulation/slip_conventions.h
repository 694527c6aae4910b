#pragma once

#include "fault/model.h"

namespace faultnet {

/// A line for each fault, which says what the rules for sides and signs came to.
std::vector<std::string> describe_slip_conventions(const Settings &top_level, const Model &model);

/// Stores the faults' sides and senses. On loading, throws an InputError if the checkpoint's slip
/// and stress were counted in another way than this model counts them.
void keep_slip_conventions(Archive archive, const Settings &top_level, const Model &model);

} // namespace faultnet
