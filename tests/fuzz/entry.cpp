// What all fuzz targets share.
#include <cstdint>

#include "core/log.hpp"
#include "flamebrush/core/error.hpp"
#include "fuzz.hpp"

// The real log remembers every distinct message, so it would grow with each input.
void flamebrush::log::report(const Diagnostic&) {}
void flamebrush::log::note(const std::string&) {}
void flamebrush::log::warning(const std::string&, const std::string&) {}
void flamebrush::log::warning(const Place&, const std::string&, const std::string&) {}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    flamebrush::fuzz::parse({reinterpret_cast<const char*>(data), size});
  } catch (const flamebrush::InputError&) {
    return 0;
  }
  return 0;
}
