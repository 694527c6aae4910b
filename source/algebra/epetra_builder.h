#pragma once

#include "algebra/layout.h"
#include "algebra/rows.h"

class Epetra_CrsMatrix;

namespace faultnet {

/// Other ranks' columns are always sorted. `remote_only` is for rows without any owned column.
enum class ColumnMap { owned_first, remote_only };

/// Fills Trilinos's arrays directly, with the columns in the order that our kernels rely on.
std::shared_ptr<Epetra_CrsMatrix> build_epetra_matrix(const Layout &range, const Layout &domain,
                                                      const RowWriter &append_row,
                                                      std::size_t n_expected, ColumnMap kind);

/// Throws if a status is that of an error.
void check_trilinos(int status);

} // namespace faultnet
