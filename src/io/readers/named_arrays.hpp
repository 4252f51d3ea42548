#pragma once

#include "io/dataset/source.hpp"

namespace flamebrush::io {

/// An array in a container that says nothing of what its arrays are.
struct NamedArray {
  std::string name;
  std::string unit;  ///< Empty if not stated.
  NdArray array;
  std::filesystem::path file;          ///< For its stamp. Empty if the file holds other snapshots too.
  std::string component;               ///< Such as "_x", if it is one part of a vector.
  std::function<std::string()> stamp;  ///< Replaces that of the file.
};

/// Sets the axes of a frame that has its shape, from each one's points or faces; either may be null.
void set_axes(Frame& frame, const std::array<const NamedArray*, 3>& lines,
              const std::array<const NamedArray*, 3>& faces, const Setting& input, const std::string& source);
/// A field with the stamp that suits its array.
StoredField field_of(const NamedArray& named, StoredName stored, const ArrayPtr& array);

/// Sorts arrays into fields, coordinates (x, y, z), their faces and the time (time, t). The order of the axes
/// comes from the key `axis_order`, or from the coordinates if they leave no doubt. Throws InputError naming
/// `source`.
Frame frame_of_arrays(const std::vector<NamedArray>& arrays, const Setting& input, const std::string& source);

}  // namespace flamebrush::io
