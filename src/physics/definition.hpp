#pragma once

#include <map>
#include <optional>

#include "graph/expression.hpp"

namespace flamebrush::physics {

/// A named formula, of the catalogue or of a pipeline's `define`.
struct Definition {
  enum class Kind {
    quantity,
    closure,
    function,
    input,     ///< What `define` or a stored variable gives under its name replaces it everywhere.
    constant,  ///< Likewise.
  };
  /// How resolved(...) obtains it. Most quantities are recomputed from those that are filtered.
  enum class Resolved { recomputed, bar, tilde };
  struct Parameter {
    std::string name;
    std::optional<graph::Expression> fallback;
  };

  std::string name;  ///< May hold <k>, which stands for any species.
  std::vector<Parameter> parameters;
  std::optional<graph::Expression> formula;  ///< Without one, a builtin of this name computes it.
  std::string formula_text;
  std::string about;
  std::string unit;
  std::string reference;
  std::vector<std::string> inputs;  ///< Of a builtin, for `explain`.
  std::string topic;                ///< The catalogue file that it stands in.
  Kind kind = Kind::quantity;
  Resolved resolved = Resolved::recomputed;
  Place place;

  bool replaceable() const { return kind == Kind::input || kind == Kind::constant; }
  /// Such as "bar(f, ratio=1)".
  std::string usage;
};

/// Reads one entry of a map of definitions: `name: formula`, `name(a, b=1): formula`, `name: 0.5 mm`,
/// or a map with `formula`, `about`, `unit`, `reference` and `kind`.
Definition parse_definition(const Setting& entry);

/// The expression that a setting holds, parsed.
graph::Expression expression_of(const Setting& setting);

/// Definitions by name.
class Definitions {
 public:
  /// Replaces any of the same name.
  void add(Definition definition);
  const std::map<std::string, Definition, std::less<>>& all() const { return by_name_; }

  struct Match {
    const Definition* definition = nullptr;
    std::optional<std::size_t> species;  ///< What <k> stands for.
  };
  /// The definition of a name, or the one whose <k> matches one of the species in it.
  Match find(std::string_view name, const std::vector<std::string>& species) const;

 private:
  std::map<std::string, Definition, std::less<>> by_name_;
};

/// `name` with `species` in place of <k>.
std::string with_species(std::string name, std::string_view species);
/// `name` with <k> in place of the species that ends it; empty if it does not.
std::string without_species(std::string_view name, std::string_view species);

}  // namespace flamebrush::physics
