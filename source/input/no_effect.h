#pragma once

#include <faultnet/input/settings.h>

namespace faultnet {

/// Has a key reported to the user although it is read. One that is never read, is_set() aside, is
/// reported anyway. `problem` should give the reason and a remedy. Nothing is reported if the key
/// is not set, or if another body or fault reads the same value and does not object.
void report_no_effect(const Settings &settings, const std::string &key, const std::string &problem);

} // namespace faultnet
