#include "solver/set_up_cache.h"

namespace faultnet {

void Linearization::serialize(Archives archives) {
  Archive &archive = archives.shared;
  archive.keep("mass", factors.mass);
  archive.keep("damping", factors.damping);
  archive.keep("stiffness", factors.stiffness);
  serialize_map(archives.section("map"), map);
  serialize_map(archives.section("smoother map"), smoother_map);
  compliance.serialize(archives.section("compliance"));
  dense_compliance.serialize(archives.section("dense compliance"));
  if (!archive.is_loading() || archive.contains("sparse"))
    archive.keep("sparse", is_sparse);
  archives.keep_on_faults("own", nodal_compliances, 1, archives.network.n_nodes);
  archive.keep("wasted", n_wasted);
  archive.keep("fewest", n_fewest);
}

} // namespace faultnet
