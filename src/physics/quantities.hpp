#pragma once

#include <set>

#include "graph/functions.hpp"
#include "graph/mask.hpp"
#include "physics/setup.hpp"

namespace flamebrush::physics {

class Frame;

/// A lowered expression.
struct Quantity : graph::Value {
  bool filtered = false;  ///< Whether it depends on the filter width.
};

/// Lowers users' expressions into one graph, giving names their meaning. For each name, the first of these
/// wins: a function's parameter, a named argument further out, `define`, a stored variable, the catalogue.
/// The catalogue's own formulas see `define` and stored variables only under the names of its inputs and
/// constants, so that a user's `G` or `k` cannot change them by accident.
class Quantities {
 public:
  explicit Quantities(Setup setup);
  Quantities(const Quantities&) = delete;
  Quantities& operator=(const Quantities&) = delete;
  ~Quantities();

  const Setup& setup() const { return setup_; }
  graph::Graph& graph() { return graph_; }
  /// The model's species, or else those of the stored mass fractions.
  const std::vector<std::string>& species() const { return species_; }

  /// Without a width, anything that needs the filter is an error.
  Quantity lower(const graph::Expression& expression, const std::optional<FilterWidth>& width);
  /// The same, with some names bound to values throughout.
  Quantity lower_with(const graph::Expression& expression, const std::optional<FilterWidth>& width,
                      const std::map<std::string, graph::Value>& bindings);
  /// A formula of our own, which sees names as the catalogue does. Errors carry no place.
  Quantity lower_internal(std::string_view formula, const std::optional<FilterWidth>& width);

  /// The cells that are data: `fluid_fraction`, but 0 where one of `gapped()` has a gap.
  graph::Mask& mask();
  /// `fluid_fraction` as it is stored or defined.
  graph::NodeId fluid_without_gaps() const { return fluid_without_gaps_; }
  const std::vector<std::string>& gapped() const { return gapped_; }
  /// Masks the gaps of these variables. Returns whether any can have some, and so all must be lowered anew.
  bool mask_gaps_of(std::vector<std::string> variables);

  /// Gives users' expressions a further name, such as a principal component, until it is provided anew.
  void provide(const std::string& name, std::function<graph::Value(Frame&)> compute);

  /// Whether any expression so far has used this definition of the setup.
  bool was_used(const Definition& definition) const { return used_.contains(&definition); }
  /// Every name that users' expressions may hold, functions aside.
  std::vector<std::string> known_names() const;

 private:
  friend class Frame;
  struct Layer;
  Quantity lower(const graph::Expression& expression, const std::optional<FilterWidth>& width,
                 bool in_catalogue, const std::map<std::string, graph::Value>& bindings = {});

  void remark_on_hidden_entries() const;

  Setup setup_;
  graph::Graph graph_;
  std::optional<graph::Mask> mask_;
  graph::NodeId fluid_without_gaps_ = 0;
  std::vector<std::string> gapped_;
  bool finding_mask_ = false;
  std::vector<std::string> species_;
  std::map<std::string, std::function<graph::Value(Frame&)>, std::less<>> provided_;
  std::map<std::optional<std::array<double, 3>>, std::unique_ptr<Layer>> roots_;  ///< By width.
  std::set<const Definition*> used_;
  std::map<std::string, const Definition*>
      hidden_entries_;  ///< Of the catalogue, by the stored variables used instead.
  std::size_t n_width_uses_ = 0;
  std::size_t n_steps_ = 0;
  int depth_ = 0;
};

}  // namespace flamebrush::physics
