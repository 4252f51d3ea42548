#pragma once

namespace flamebrush {

/// Whether the environment is that of a rank which an MPI launcher has started.
bool is_under_mpi_launcher();

/// Throws InputError if a launcher has started several copies of the program, but MPI has joined only
/// `n_ranks` = 1 of them, so that each would do all the work.
void refuse_unjoined_copies(int n_ranks);

}  // namespace flamebrush
