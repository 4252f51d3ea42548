#include "core/buffer.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <atomic>
#include <utility>

#include "core/units.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush {

Buffer::Buffer(std::size_t size) : size_(size) {
  if (size == 0) return;
  // Staggered starts keep the same cell of many fields out of the same cache set.
  static std::atomic<std::size_t> n_buffers{0};
  constexpr std::size_t cache_line = 64;
  const std::size_t offset = n_buffers++ * 9 % 64 * cache_line;
  n_mapped_bytes_ = size * sizeof(double) + offset;
  void* mapping =
      ::mmap(nullptr, n_mapped_bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) {
    throw RunError(fmt::format("the system refused {} of memory. Lower --memory, or use more nodes.",
                               format_bytes(static_cast<double>(n_mapped_bytes_))));
  }
  mapping_ = mapping;
  ::madvise(mapping_, n_mapped_bytes_, MADV_HUGEPAGE);
  data_ = static_cast<double*>(mapping_) + offset / sizeof(double);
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
  if (mapping_ != nullptr) ::munmap(mapping_, n_mapped_bytes_);
}

}  // namespace flamebrush
