#pragma once

#include "core/text.hpp"
#include "io/wrappers/hdf5.hpp"

namespace flamebrush::io {

/// The unit that an HDF5 dataset states; empty if it has none. Throws InputError if that is no text.
inline std::string unit_attribute(const hdf5::Dataset& dataset) {
  for (const char* name : {"unit", "units", "Unit", "Units"}) {
    if (dataset.has_attribute(name)) return std::string(trim(dataset.text(name)));
  }
  return "";
}

}  // namespace flamebrush::io
