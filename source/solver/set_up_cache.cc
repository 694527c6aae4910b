#include "solver/set_up_cache.h"

namespace faultnet {

void Linearization::keep(Archive archive) {
  archive.keep("mass", factors.mass);
  archive.keep("damping", factors.damping);
  archive.keep("stiffness", factors.stiffness);
  keep_map(archive.section("map"), map);
  keep_map(archive.section("smoother map"), smoother_map);
  compliance.keep(archive.section("compliance"));
  dense_compliance.keep(archive.section("dense compliance"));
  if (!archive.is_loading() || archive.contains("sparse"))
    archive.keep("sparse", is_sparse);
  archive.keep("own", own);
  archive.keep("wasted", n_wasted);
  archive.keep("fewest", n_fewest);
}

} // namespace faultnet
