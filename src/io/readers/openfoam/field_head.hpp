#pragma once

#include "io/readers/openfoam/dictionary.hpp"
#include "io/readers/openfoam/list.hpp"

namespace flamebrush::io::openfoam {

/// The numbers in each cell of a class such as volVectorField; 0 if it is no field of the cells.
int components_of(std::string_view type);

/// What a field's file says before its values.
struct FieldHead {
  std::string unit;
  int n_components = 1;
  std::vector<double> uniform;  ///< Its components, if they are the same in every cell.
  Extent list;                  ///< Otherwise, the list of its values starts this.

  /// Throws InputError unless the list is of this many cells.
  List open_list(Index n_cells) const;
};

FieldHead read_field_head(const Extent& contents, const Includes& includes);

/// The significant digits of the first values of a list of text; 0 if they vary too little to show them.
int count_digits(const Extent& list);
/// Throws InputError if a text file stops within its list. A gzipped one shows that only when it is read.
void check_ending(const Extent& list);

}  // namespace flamebrush::io::openfoam
