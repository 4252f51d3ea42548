#pragma once

#include <cstddef>

namespace flamebrush {

/// An array of doubles taken straight from the system, so that freeing it lowers the resident size at once.
/// It starts as zeros, aligned to a cache line, and on huge pages where they are offered.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t size);
  Buffer(Buffer&& other) noexcept;
  Buffer& operator=(Buffer&& other) noexcept;
  ~Buffer();

  double* data() const { return data_; }
  std::size_t size() const { return size_; }

  /// Of all the process's buffers.
  static std::size_t total_bytes();

 private:
  void* mapping_ = nullptr;
  std::size_t n_mapped_bytes_ = 0;
  double* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace flamebrush
