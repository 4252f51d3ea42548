#pragma once

#include <cstddef>

namespace flamebrush::chemistry {

/// At least `size` doubles that belong to the calling thread until its next call, aligned to a cache line.
double* thread_scratch(std::size_t size);

}  // namespace flamebrush::chemistry
