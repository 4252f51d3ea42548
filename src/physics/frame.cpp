// What a frame offers to builtins. How it resolves names is in resolve.cpp.
#include "physics/frame.hpp"

#include <fmt/core.h>

namespace flamebrush::physics {

Frame::Frame(Quantities& owner, Layer& layer, const std::optional<FilterWidth>& width, bool in_catalogue)
    : owner_(&owner),
      layer_(&layer),
      width_(&width),
      algebra_(owner.graph(), owner.setup().derivative_order),
      in_catalogue_(in_catalogue) {}

const chemistry::Model& Frame::model() const {
  if (!setup().model_problem.empty()) throw InputError(setup().model_problem);
  if (!setup().model) {
    throw InputError(
        "it needs a chemistry model, and the dataset names none. Give a mechanism under input.mechanism, "
        "or a model under `chemistry`.");
  }
  return *setup().model;
}

const FilterWidth& Frame::width() const {
  if (!*width_) throw InputError("it needs a filter width. Add, for example, `filter: {widths: [8 cells]}`.");
  ++owner_->n_width_uses_;
  return **width_;
}

Value Frame::operator()(std::string_view formula) {
  return graph::evaluate(graph::parse_expression(formula, {}), *this);
}

Value Frame::of_user(const graph::Expression& expression) const {
  Frame user = *this;
  user.in_catalogue_ = false;
  user.parameters_ = nullptr;
  return graph::evaluate(expression, user);
}

Value Frame::of_user(const graph::Expression& expression,
                     const std::map<std::string, Value>& bindings) const {
  Layer layer{layer_};
  for (const auto& [name, value] : bindings) layer.overrides[name].value = value;
  Frame inner = *this;
  inner.layer_ = &layer;
  return inner.of_user(expression);
}

double Frame::number(std::string_view parameter) {
  const Value value = (*this)(parameter);
  const auto constant = value.rank() == 0 ? graph().constant_value(value.node()) : std::nullopt;
  if (!constant) throw InputError(fmt::format("'{}' must be a number, not a field.", parameter));
  return *constant;
}

Frame Frame::for_species(std::size_t species) const {
  Frame frame = *this;
  frame.species_ = species;
  frame.sums_species_ = true;
  return frame;
}

Frame Frame::resolved() const {
  const FilterWidth& filter_width = width();
  Frame frame = *this;
  if (unresolved_layer_ == nullptr) frame.unresolved_layer_ = layer_;
  if (setup().filter.les_gradients)
    frame.algebra_ = graph::Algebra(graph(), setup().derivative_order, filter_width.by_axis);
  return frame;
}

bool Frame::is_given(const std::string& name) const {
  const std::string full = species_ ? with_species(name, all_species()[*species_]) : name;
  return binding(full) != nullptr || stored(full) != nullptr ||
         setup().definitions.find(full, all_species()).definition != nullptr;
}

Value Frame::given(const std::string& name) {
  if (Argument* bound = binding(name)) return admit(value_of(*bound), name, bound->place());
  const Definitions::Match defined = setup().definitions.find(name, all_species());
  if (defined.definition == nullptr) return admit(from_data(name).value(), name, {});
  return admit(expand(name, {{}, defined}, {}, {}), name, defined.definition->place);
}

}  // namespace flamebrush::physics
