#include "core/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdlib>
#include <new>

#include "core/buffer.hpp"

namespace flamebrush {

Index allocated_bytes() {
#if __GLIBC_PREREQ(2, 33)
  const auto heap = ::mallinfo2();
#else
  const auto heap = ::mallinfo();
#endif
  return static_cast<Index>(heap.uordblks) + static_cast<Index>(heap.hblkhd) +
         static_cast<Index>(Buffer::total_bytes());
}

void return_freed_memory() { ::malloc_trim(0); }

void* allocate_zeros(std::size_t n_bytes) {
  void* start = n_bytes < least_untouched_bytes
                    ? std::calloc(n_bytes, 1)
                    : ::mmap(nullptr, n_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == nullptr || start == MAP_FAILED) throw std::bad_alloc();
  return start;
}

void free_zeros(void* start, std::size_t n_bytes) {
  if (n_bytes < least_untouched_bytes) {
    std::free(start);
  } else {
    ::munmap(start, n_bytes);
  }
}

}  // namespace flamebrush
