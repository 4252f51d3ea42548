#include "statistics/accumulator.hpp"

#include <cstdint>
#include <cstring>

namespace flamebrush::statistics {

std::string to_bytes(const Accumulator& accumulator) {
  const std::span<const double> state = accumulator.state();
  return {reinterpret_cast<const char*>(state.data()), state.size_bytes()};
}

void merge_bytes(Accumulator& accumulator, std::string_view bytes) {
  const std::size_t size = bytes.size() / sizeof(double);
  if (reinterpret_cast<std::uintptr_t>(bytes.data()) % alignof(double) == 0)
    return accumulator.merge({reinterpret_cast<const double*>(bytes.data()), size});
  std::vector<double> state(size);
  if (!state.empty()) std::memcpy(state.data(), bytes.data(), state.size() * sizeof(double));
  accumulator.merge(state);
}

void reduce_to_root(const Communicator& comm, Accumulator& accumulator) {
  comm.reduce([&] { return to_bytes(accumulator); },
              [&](const std::string& bytes) { merge_bytes(accumulator, bytes); });
}

}  // namespace flamebrush::statistics
