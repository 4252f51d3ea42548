#pragma once

#include "physics/quantities.hpp"

namespace flamebrush::physics {

using graph::Value;

/// An argument, which is evaluated where it is used, so that resolved(f) can reinterpret it.
struct Argument {
  const graph::Expression* expression = nullptr;
  const Frame* frame = nullptr;  ///< Where it was written.
  std::optional<Value> value;    ///< Instead of the two above.
  bool used = false;

  Place place() const { return expression != nullptr ? expression->place : Place{}; }
};

/// The named arguments of one call, which hold for all that it evaluates, and the values found under them.
struct Quantities::Layer {
  struct Found {
    std::optional<Value> value;  ///< None while it is being evaluated.
    bool filtered = false;
  };

  Layer* outer = nullptr;
  std::map<std::string, Argument, std::less<>> overrides;
  /// By name, the enclosing resolved(...) if any, whether seen from the catalogue, and whether `define` is
  /// skipped.
  std::map<std::tuple<std::string, Layer*, bool, bool>, Found> found;
};

/// The scope of one formula, and a builtin's means of computing.
class Frame : public graph::Scope {
 public:
  const graph::Algebra& algebra() const override { return algebra_; }
  std::optional<Value> resolve(const graph::Expression& name_or_call) override;
  void check_unit_word(const graph::Expression& word) const override;

  const Setup& setup() const { return owner_->setup(); }
  graph::Graph& graph() const { return algebra_.graph(); }
  const std::vector<std::string>& all_species() const { return owner_->species(); }
  /// The chemistry model, or an InputError that says how to give one.
  const chemistry::Model& model() const;
  /// The filter's width, or an InputError that says how to give one. Marks the result as filtered.
  const FilterWidth& width() const;
  /// The filter's width [m] if there is one, without marking the result.
  std::optional<double> width_if_any() const {
    return *width_ ? std::optional((*width_)->metres) : std::nullopt;
  }
  /// What <k> stands for.
  std::size_t species() const { return species_.value(); }

  /// Evaluates a formula here: it sees the parameters, and <k>.
  Value operator()(std::string_view formula);
  /// Evaluates an expression of the user's, such as progress.of.
  Value of_user(const graph::Expression& expression) const;
  /// The same, with some names bound to values.
  Value of_user(const graph::Expression& expression, const std::map<std::string, Value>& bindings) const;
  /// Evaluates a formula and the parameters in it on other data, outside any resolved(...).
  Quantity elsewhere(Quantities& other, const std::optional<FilterWidth>& width,
                     std::string_view formula) const;
  /// A parameter's value, which must be a number.
  double number(std::string_view parameter);
  /// A parameter as it was written, and where.
  const Argument& argument(std::string_view parameter) const { return parameters_->find(parameter)->second; }

  /// This frame with <k> standing for a species.
  Frame for_species(std::size_t species) const;
  /// This frame inside resolved(...).
  Frame resolved() const;
  bool is_resolved() const { return unresolved_layer_ != nullptr; }
  /// Whether a named argument, `define` or the data gives this name, which may hold <k>.
  bool is_given(const std::string& name) const;
  /// The value that `define` or the data gives this name, unfiltered.
  Value given(const std::string& name);

 private:
  friend class Quantities;
  class Transplant;
  using Layer = Quantities::Layer;
  using Arguments = std::map<std::string, Argument, std::less<>>;
  Frame(Quantities& owner, Layer& layer, const std::optional<FilterWidth>& width, bool in_catalogue);

  /// What a name means here, without parameters and named arguments.
  struct Meaning {
    Definitions::Match entry;    ///< The catalogue's.
    Definitions::Match defined;  ///< The user's, if visible.
    bool data_visible = false;
    const Definitions::Match& chosen() const { return defined.definition != nullptr ? defined : entry; }
  };
  Meaning meaning_of(const std::string& name) const;
  std::string spelled_out(const graph::Expression& name) const;
  const Variable* stored(std::string_view name) const;
  Argument* binding(std::string_view name) const;

  Value lookup(const std::string& name, const Place& place);
  std::optional<Value> find(const std::string& name, const Place& place);
  std::optional<Value> compute(const std::string& name, const Place& place);
  std::optional<Value> from_data(const std::string& name);
  std::optional<Value> component(const std::string& name, const Place& place);
  Value call(const std::string& name, const graph::Expression& expression);
  Value expand(const std::string& name, const Meaning& meaning, Arguments arguments, const Place& place);
  Value value_of(Argument& argument) const;
  /// Checks what the user gives in place of a catalogue entry against that entry's unit.
  Value admit(Value value, const std::string& name, const Place& origin) const;
  /// Gives a definition's value its declared unit.
  Value declare(Value value, const Definition& definition, const Meaning& meaning) const;
  /// Warns if a call gives a formula of c an argument that is formed from another scalar.
  void check_hidden_progress(const Definition& entry, const graph::Expression& call);
  Value filtered(const std::string& name, const char* filter, const Place& place) const;
  [[noreturn]] void refuse_unknown(const std::string& name, const Place& place, bool is_call) const;

  Quantities* owner_;
  Layer* layer_;
  Layer* unresolved_layer_ = nullptr;  ///< Inside resolved(...), the layer at its opening.
  const std::optional<FilterWidth>* width_;
  graph::Algebra algebra_;
  bool in_catalogue_;
  Arguments* parameters_ = nullptr;
  std::optional<std::size_t> species_;
  bool sums_species_ = false;  ///< Whether <k> means species_ in arguments too.
  std::string defining_;       ///< In `T: T + 273`, the T on the right is not the one being defined.
};

/// Whether a value has the dimension of a source of mass, moles or heat.
bool is_rate_per_volume(const Value& value);

/// Computes a catalogue entry that has no formula.
using Builtin = std::function<Value(Frame&)>;
using Builtins = std::map<std::string, Builtin, std::less<>>;
/// All of them, by the name of their entry.
const Builtins& builtins();

}  // namespace flamebrush::physics
