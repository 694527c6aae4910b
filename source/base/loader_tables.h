#pragma once

namespace faultnet {

/// Takes the shared libraries' tables of symbols and relocations out of the resident memory. The
/// loader has read about 100 MB of them, and the few that it needs later come back from the file.
/// It may be called before any library has been initialized.
void release_loader_tables();

} // namespace faultnet
