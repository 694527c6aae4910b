#pragma once

#include "base/communicator.h"

namespace faultnet {

/// The bytes that every rank may count on: its share of its machine or its control group, and no
/// more than its limit on the address space. What is free at the moment does not enter, so a choice
/// that is made by this is made again when a run resumes. Collective.
double memory_per_rank(const Communicator &ranks);

/// "350 MB" or "1.2 GB".
std::string format_bytes(double n_bytes);

/// Gives back to the system what a large set-up has freed.
void release_free_memory();

} // namespace faultnet
