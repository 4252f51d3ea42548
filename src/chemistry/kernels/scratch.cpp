#include "chemistry/kernels/scratch.hpp"

#include "core/buffer.hpp"

namespace flamebrush::chemistry {

double* thread_scratch(std::size_t size) {
  thread_local Buffer buffer;
  if (buffer.size() < size) buffer = Buffer(size);
  return buffer.data();
}

}  // namespace flamebrush::chemistry
