#pragma once

#include "io/readers/openfoam/case_folders.hpp"

namespace flamebrush::io::openfoam {

/// A time, in the form of the case that holds it.
struct Time {
  std::shared_ptr<const Form> form;
  std::string name;
  double value = 0;  ///< As the name spells it [s].

  /// That of the first rank.
  std::filesystem::path folder() const { return form->folders()[0].path / name; }
  /// With all its digits [s].
  double exact_value() const;
};

/// The times that hold fields, in order, or `only` one. Throws InputError if there is none.
std::vector<Time> find_times(const std::filesystem::path& root, std::optional<double> only);

}  // namespace flamebrush::io::openfoam
