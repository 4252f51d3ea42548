#pragma once

#include "io/arrays/binary.hpp"
#include "io/arrays/gaps.hpp"
#include "io/wrappers/hdf5_handle.hpp"

/// Where an HDF5 dataset holds no data, for which the library would give zeros. Callers hold the lock.
namespace flamebrush::io::hdf5 {

/// The file that holds a dataset, which an external link can make another than the one opened.
std::filesystem::path holding_file(const Handle& dataset);

/// The share of a dataset's chunks that were written. It takes a walk through their index.
double stored_share(const Handle& dataset, const std::vector<Index>& extents,
                    const std::vector<Index>& chunk);
/// The stored numbers that stand for no data, by its attributes and its own fill value.
std::vector<double> fill_values(const Dataset& dataset, const Handle& creation);
/// The parts of a slice that were never written, or whose file is absent.
Holes find_holes(const Dataset& dataset, const Slice& slice);
/// The contents of a dataset that keeps them in other, raw files. What is absent reads as zeros.
BytesPtr external_bytes(const Handle& dataset, const Handle& creation);

}  // namespace flamebrush::io::hdf5
