#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace flamebrush {

/// FNV-1a: the same on every machine and in every release, so that it can be stored.
constexpr std::uint64_t stable_hash(std::string_view bytes, std::uint64_t hash = 0xCBF29CE484222325) {
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
  return hash;
}

inline std::uint64_t stable_hash(std::span<const double> values) {
  return stable_hash({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
}

}  // namespace flamebrush
