#pragma once

#include "core/diagnostic.hpp"
#include "io/arrays/array.hpp"

/// Arrays in which some cells hold no data.
namespace flamebrush::io {

/// Gaps where the array holds NaN or one of these values.
ArrayPtr filled_array(ArrayPtr array, std::vector<double> fill_values);

/// Parts of an array for which nothing is stored.
struct Holes {
  std::vector<Box> boxes;
  std::vector<Diagnostic> warnings;  ///< Given when the array is verified, so only if it is used.
};
/// Gaps in the holes that `find` returns when they are first needed.
ArrayPtr holed_array(ArrayPtr array, std::function<Holes()> find);

/// Zero where the mark is not that of data.
ArrayPtr masked_array(ArrayPtr array, ArrayPtr marks, bool (*is_data)(double));

/// A mosaic of pieces that overlap by their ghosts. `ghosts` has an array for each piece, or null, which is
/// not 0 where the piece's value is a copy or hidden. Such a value is taken only if no piece has a real one.
ArrayPtr ghosted_mosaic_array(const Index3& shape, std::vector<MosaicPiece> pieces,
                              std::vector<ArrayPtr> ghosts);

}  // namespace flamebrush::io
