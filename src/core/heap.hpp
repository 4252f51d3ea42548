#pragma once

#include <cstddef>

#include "flamebrush/core/box.hpp"

namespace flamebrush {

/// The bytes that the process has allocated and not freed. Unlike its resident size, this repeats from run to
/// run.
Index allocated_bytes();

/// Hands freed memory back to the system, so that the next stage of the work does not come on top of it.
void return_freed_memory();

/// Zeros. From `least_untouched_bytes` on, they take no memory until they are written.
void* allocate_zeros(std::size_t n_bytes);
void free_zeros(void* start, std::size_t n_bytes);
inline constexpr std::size_t least_untouched_bytes = std::size_t{1} << 17;

/// Gives a std::vector of fixed size such zeros.
template <class Number>
struct ZeroAllocator {
  using value_type = Number;

  Number* allocate(std::size_t count) { return static_cast<Number*>(allocate_zeros(count * sizeof(Number))); }
  void deallocate(Number* values, std::size_t count) { free_zeros(values, count * sizeof(Number)); }
  void construct(Number* /*zero*/) {}
  bool operator==(const ZeroAllocator&) const = default;
};

}  // namespace flamebrush
