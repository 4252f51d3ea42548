#pragma once

#include <set>

#include "checks/evidence.hpp"
#include "checks/findings.hpp"
#include "physics/quantities.hpp"

namespace flamebrush::checks {

/// What can touch the results at hand. The default is everything, for commands that have no study.
struct Concerns {
  std::optional<std::set<std::string>> variables;  ///< That the study reads.
  bool gas = true;                                 ///< The model's thermodynamics, rates or transport.
  bool lengths = true;                             ///< Derivatives or filters.
  bool neighbours = true;                          ///< Those, or whole fields.
  bool flamelet = true;
  std::set<std::string> definitions;                ///< The user's that the study uses.
  std::vector<const physics::Definition*> entries;  ///< The catalogue's that it uses.
  bool names_by_hand = false;  ///< Whether the user has listed the stored variables, as for raw binary files.
  bool averages_faces = false;  ///< Whether the velocity is averaged from a staggered grid.

  bool is_general() const { return !variables; }
  bool reads(const std::string& variable) const { return !variables || variables->contains(variable); }
  bool uses_entry(std::string_view name) const;
  /// Whether a catalogue entry that the study uses takes this name.
  bool feeds_entry(std::string_view name) const;
};

/// Reduces the evidence of one snapshot. It sees what the earlier checks have found.
using Check = std::function<void(Evidence&, Findings&)>;

/// The checks of one dataset, and the expressions that they reduce.
class Inquiry {
 public:
  Inquiry(const physics::Setup& setup, Concerns concerns);

  const Concerns& concerns() const { return concerns_; }
  const physics::Setup& setup() const { return quantities_.setup(); }
  physics::Quantities& quantities() { return quantities_; }
  const graph::Graph& graph() const { return graph_; }

  /// Whether the data or `define` gives this name.
  bool gives(const std::string& name) const;
  bool stores(const std::string& name) const;
  /// The user's definition of a name, or null.
  const physics::Definition* definition_of(const std::string& name) const;
  /// Whether the study uses what the data or `define` gives under this name.
  bool uses(const std::string& name) const;
  /// Such as "{HRR: own_heat_release}", for `input.names`. Empty if the name is not stored.
  std::string renaming(const std::string& name) const;
  /// If species are stored under their bare names, a sentence and a blank that question the kind of
  /// fractions.
  std::string doubt_of_fractions() const;
  /// Whether the study reads a variable that this node rests on.
  bool touches(NodeId node) const;
  /// A scalar as the catalogue's formulas would see it, if the data gives it from each cell alone.
  std::optional<NodeId> lower(std::string_view formula);
  /// The same for a name in the user's expressions.
  std::optional<NodeId> lower_name(const std::string& name);
  /// Puts a node among the evidence.
  std::optional<NodeId> watch(std::optional<NodeId> node);
  /// Watches a name, if it is given.
  std::optional<NodeId> watch_given(const std::string& name);
  /// Watches what the study takes from the data or `define` in place of a catalogue entry.
  std::optional<NodeId> watch_replacement(const std::string& name);
  void add(Check check) { checks_.push_back(std::move(check)); }

  const std::vector<NodeId>& watched() const { return watched_; }
  const std::vector<Check>& checks() const { return checks_; }

 private:
  std::optional<NodeId> if_local(const std::function<graph::Value()>& lower) const;

  Concerns concerns_;
  physics::Quantities quantities_;
  const graph::Graph& graph_;
  std::vector<NodeId> watched_;
  std::vector<Check> checks_;
};

/// The check whose message lists the axes that look periodic.
inline constexpr const char* periodic_hint = "seemingly periodic";

/// Whether an earlier check of this name has failed.
bool has_fault(const Findings& findings, std::string_view check);
/// Whether the state is known to be wrong, so that nothing can be held against it.
bool has_fault_of_state(const Findings& findings);
/// One sentence of the first few faults of rates or properties.
std::string list_of_faults(std::vector<std::string> faults);
/// For a wrong rate or property. `conversion`, if there is one, is a formula that mends it.
std::string remedy_for_given(const std::string& name, const std::string& renaming,
                             const std::string& conversion);

// One for each kind in `kinds/`.
void check_composition(Inquiry& inquiry);
void check_state(Inquiry& inquiry);
void check_spacing(Inquiry& inquiry);
void check_progress(Inquiry& inquiry);
void check_mixture_fraction(Inquiry& inquiry);
void check_single_step(Inquiry& inquiry);
void check_rates(Inquiry& inquiry);
void check_properties(Inquiry& inquiry);
/// Returns the constants that it has warned of.
std::set<std::string> check_laminar_flame(Inquiry& inquiry);
void check_constants(Inquiry& inquiry, const std::set<std::string>& known_wrong);
void check_manifolds(Inquiry& inquiry);
void check_walls(Inquiry& inquiry);
void check_layout(Inquiry& inquiry);
void check_staggering(Inquiry& inquiry);
/// Of every variable that the study or the other checks read. It must run before them.
Check numbers_check(Inquiry& inquiry);

}  // namespace flamebrush::checks
