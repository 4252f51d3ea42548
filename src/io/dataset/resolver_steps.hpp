#pragma once

#include <algorithm>

#include "io/dataset/dialects.hpp"
#include "io/dataset/name_endings.hpp"
#include "io/dataset/resolver.hpp"

/// The inside of resolve_names, which its two files share.
namespace flamebrush::io {

inline bool is_coordinate(const std::string& name) {
  return name == "x" || name == "y" || name == "z" || name == "t";
}

inline bool converts(const Unit& unit, const std::string& to) {
  return unit.dimension == parse_unit(to).dimension;
}

inline bool is_molar_rate(const std::string& name, const Unit& unit) {
  return name.starts_with("omega_") && !species_of(name).empty() && converts(unit, "mol/m^3/s");
}

/// How firmly a stored name claims its meaning.
enum class Claim { letter, letter_with_siblings, alias, stem, whole_name, user };

class Resolver {
 public:
  Resolver(const std::vector<StoredName>& stored, const Convention& convention, const Setting& keys,
           const std::string& source, bool strict)
      : stored_(stored),
        convention_(convention),
        keys_(keys),
        source_(source),
        strict_(strict),
        naming_(read_dialect(stored, convention, keys, source)),
        meanings_(naming_.meanings),
        endings_(stored.size()) {}

  Naming resolve();

 private:
  bool is_exact() const { return convention_.dialect == Dialect::exact; }
  std::string about(const std::string& message) const { return source_ + ": " + message; }

  /// The variable that a key of `names` or `units` means: by its stored name or ours, an exact match first.
  Meaning* find(const Setting& entry);
  void refuse_unmatched(const Setting& entry) const;
  void rename_by_key();
  bool is_taken(const std::string& name) const;
  bool has_unit_entry(const std::string& name) const;
  /// An ending such as _cms is a unit once the user says what the variable is, or if no other is that
  /// quantity.
  void read_ending(std::size_t i);
  /// Says what became of an ending that the key `units` has not overruled.
  void report_ending(std::size_t i);
  /// A unit that the user gives a stored name, or a name of their own choice, helps to tell what it is.
  /// Returns the other entries, which go by the final names. An entry for one variable overrules a pattern.
  std::vector<Setting> apply_units_key();
  void set_unit(Meaning& meaning, const Setting& entry, bool is_certain);
  /// The entry of `names` that sets molar rates aside, such as "wdot_<k>: molar_<k>".
  std::string molar_renaming(const Meaning& rate) const;
  /// Whether a scalar is stored under this letter, and is still taken for a velocity.
  bool has_velocity_letter(char letter) const;
  Claim claim(std::size_t i) const;
  /// V may be a volume and W a molar mass. They are velocities beside U, or together if nothing else is.
  void doubt_velocity_letters();
  bool is_free(const std::string& name) const;
  /// Gives a variable that cannot have its first meaning a name that means nothing else.
  const std::string& set_aside(std::size_t i, std::string reason);
  void check_unit(std::size_t i);
  /// A meaning goes to the name that claims it most firmly.
  void settle_rivals();
  /// No field replaces a coordinate, nor a scalar the velocity.
  void protect_coordinates();
  /// No convention says whether 1 marks the fluid or the solid, so only the user can apply such a field.
  void hint_at_mask();
  /// Files give c and D to other things too, but hardly beside the terms of c's equation.
  bool is_surely_ours(std::size_t i) const;
  /// Sets the units that follow from the names, and the reasons that are plain.
  void complete();
  const std::vector<StoredName>& stored_;
  const Convention& convention_;
  const Setting& keys_;
  const std::string& source_;
  bool strict_;
  Naming naming_;
  std::vector<Meaning>& meanings_;
  std::vector<std::optional<Ending>> endings_;  ///< Those of which the user is yet to be told.
};

}  // namespace flamebrush::io
