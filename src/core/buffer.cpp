#include "core/buffer.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <atomic>
#include <utility>

#include "core/units.hpp"
#include "flamebrush/core/error.hpp"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

namespace flamebrush {
namespace {

// AddressSanitizer sees the ends of mapped memory only if it is told of them.
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t guard_bytes = 4096;
void guard(void* start, std::size_t n_bytes, bool on) {
  (on ? __asan_poison_memory_region : __asan_unpoison_memory_region)(start, n_bytes);
}
#else
constexpr std::size_t guard_bytes = 0;
void guard(void* /*start*/, std::size_t /*n_bytes*/, bool /*on*/) {}
#endif

std::atomic<std::size_t> n_live_values{0};

}  // namespace

std::size_t Buffer::total_bytes() { return n_live_values * sizeof(double); }

Buffer::Buffer(std::size_t size) : size_(size) {
  if (size == 0) return;
  // Staggered starts keep the same cell of many fields out of the same cache set.
  static std::atomic<std::size_t> n_buffers{0};
  constexpr std::size_t cache_line = 64;
  const std::size_t offset = n_buffers++ * 9 % 64 * cache_line;
  n_mapped_bytes_ = size * sizeof(double) + offset + guard_bytes;
  void* mapping =
      ::mmap(nullptr, n_mapped_bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) {
    throw RunError(fmt::format("the system refused {} of memory. Lower --memory, or use more nodes.",
                               format_bytes(static_cast<double>(n_mapped_bytes_))));
  }
  mapping_ = mapping;
  n_live_values += size;
  ::madvise(mapping_, n_mapped_bytes_, MADV_HUGEPAGE);
  data_ = static_cast<double*>(mapping_) + offset / sizeof(double);
  guard(mapping_, offset, true);
  guard(data_ + size, guard_bytes, true);
}

Buffer::Buffer(Buffer&& other) noexcept { *this = std::move(other); }

Buffer& Buffer::operator=(Buffer&& other) noexcept {
  std::swap(mapping_, other.mapping_);
  std::swap(n_mapped_bytes_, other.n_mapped_bytes_);
  std::swap(data_, other.data_);
  std::swap(size_, other.size_);
  return *this;
}

Buffer::~Buffer() {
  if (mapping_ == nullptr) return;
  guard(mapping_, (data_ - static_cast<double*>(mapping_)) * sizeof(double), false);
  guard(data_ + size_, guard_bytes, false);
  n_live_values -= size_;
  ::munmap(mapping_, n_mapped_bytes_);
}

}  // namespace flamebrush
