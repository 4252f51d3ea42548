#pragma once

#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io::hdf5 {

/// Gives the library the filters that a dataset with these creation properties needs, or throws InputError
/// with the name of one that neither it, its plugins nor we have. The caller holds the lock.
void provide_filters(const Handle& creation);

}  // namespace flamebrush::io::hdf5
