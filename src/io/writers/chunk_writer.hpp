#pragma once

#include <cstdint>

#include "core/file.hpp"
#include "core/partition.hpp"
#include "io/writers/series_writer.hpp"

namespace flamebrush::io {

/// Writes a variable from `address` on as the native format's row of chunks, x fastest, and returns the
/// checksums of the chunks to the first rank. Each chunk is written whole, by the rank that has its first
/// cell. Collective.
std::vector<std::uint64_t> write_chunks(const File& file, Index address, const Snapshot& snapshot,
                                        const std::string& variable, const Partition& partition,
                                        const WriteOptions& options);

}  // namespace flamebrush::io
