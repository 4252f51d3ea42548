#pragma once

#include <span>
#include <string_view>

#include "io/wrappers/hdf5_handle.hpp"

namespace flamebrush::io::hdf5 {

/// What the library takes for a file. It does not recover from a failed write, so it never gets a real one to
/// write.
class Medium {
 public:
  virtual ~Medium() = default;

  /// What was never written reads as zeros.
  virtual void read(std::uint64_t offset, std::span<char> bytes) = 0;
  virtual void write(std::uint64_t offset, std::string_view bytes) = 0;

  std::uint64_t end = 0;  ///< Of what the library has allotted. It takes its next space from here.
};

/// A new HDF5 file on a medium, which must outlive it, after `configure` has set its access properties.
/// Messages call it `shown`.
Handle create_on(Medium& medium, const std::filesystem::path& shown,
                 const std::function<void(const Handle& access)>& configure);

}  // namespace flamebrush::io::hdf5
