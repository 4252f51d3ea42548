#pragma once

#include "core/diagnostic.hpp"
#include "io/dataset/dataset.hpp"
#include "io/dataset/names.hpp"
#include "io/dataset/unit_keys.hpp"

/// The one place that decides what the names of a snapshot mean. Readers only report how they are stored.
namespace flamebrush::io {

struct StoredName {
  std::string name;
  std::string unit;       ///< If the format has a place for one beside the name.
  std::string component;  ///< Such as "_x", for a part of a stored vector or tensor.

  std::string text() const { return name + component; }
};

/// Whose habits of naming a file follows.
enum class Dialect {
  general,
  exact,       ///< Ours already: native files, hosts, Python and outside readers. There are no aliases.
  compact,     ///< BLASTNet, where any name may end in a unit.
  plotfile,    ///< PeleLMeX and PeleC.
  openfoam,    ///< Where species bear their bare names, and letter case matters.
  columns,     ///< A profile, whose columns may bear a species' bare name.
  cantera,     ///< A profile by Cantera.
  pele_flame,  ///< A profile whose every further column is a species.
};
/// Which units apply to the numbers whose unit is not stated.
enum class UnitSystem { unstated, si, cgs };
enum class Fractions { unknown, mass, mole };
/// Where a file says that its values lie. Its points are vertices beyond doubt only if it has cell data too:
/// many programs write cell centres as points.
enum class Location { unstated, points, vertices, cells };

/// The reason of a decision that the user made.
inline constexpr const char* by_names = "the key 'names'";

/// What a reader knows beyond the fields' names.
struct Convention {
  Dialect dialect = Dialect::general;
  UnitSystem units = UnitSystem::unstated;
  Fractions fractions = Fractions::unknown;  ///< Under species' bare names, if the values tell.
  std::vector<NameDecision> coordinates;     ///< The arrays that are no fields.
  Location location = Location::unstated;
  std::vector<std::string> species;  ///< Those that the dataset's mechanism lists.
  bool knows_all_species = false;
};

/// What a stored name stands for.
struct Meaning {
  std::string name;
  std::optional<StoredUnit> unit;  ///< Of the stored numbers, if it is known.
  std::string unit_text;           ///< The same in words.
  std::string reason;
  bool times_density = false;  ///< The stored numbers are the density times our variable.
  Spelling spelling;
  /// By the user's word, `unit` leads to kg/m^3, and division by rho in SI to our mass fraction.
  bool is_partial_density = false;
  /// The stored name keeps the stored numbers too, since a pipeline may convert u_cms by itself.
  bool stays_as_stored = false;
  bool left_in_cgs = false;

  /// The unit after conversion; empty if unknown. A stored SI unit keeps its spelling.
  std::string si_unit() const;
};

struct Naming {
  std::vector<Meaning> meanings;  ///< One for each stored name. No two have the same name.
  UnitSystem units = UnitSystem::unstated;
  bool assumes_si = false;  ///< Whether a dimensional variable is taken as SI for want of a unit.
  std::vector<Diagnostic> remarks;

  void note(std::string message) { remarks.push_back({Diagnostic::Kind::note, "", std::move(message)}); }
  void warn(std::string message, std::string remedy) {
    remarks.push_back({Diagnostic::Kind::warning, "", std::move(message), std::move(remedy)});
  }
};

/// A pure function. Of `keys`, it reads `names`, `units` and `fractions`. Where two readings are possible it
/// throws an InputError that names `source` and the key that answers. If `strict`, it also refuses entries of
/// the keys that match no variable.
Naming resolve_names(const std::vector<StoredName>& stored, const Convention& convention, const Setting& keys,
                     const std::string& source, bool strict);

}  // namespace flamebrush::io
