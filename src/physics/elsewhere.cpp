// How a frame evaluates a formula on other data, such as the flamelet.
#include <fmt/core.h>

#include <algorithm>

#include "physics/catalogue.hpp"
#include "physics/frame.hpp"

namespace flamebrush::physics {

/// Copies of a frame, and of those that its arguments were written in, that belong to other data.
class Frame::Transplant {
 public:
  Transplant(Quantities& other, const std::optional<FilterWidth>& width) : other_(other), width_(width) {}

  Frame& copy_of(const Frame& frame) {
    if (const auto found = frames_.find(&frame); found != frames_.end()) return found->second;
    Frame copy(other_, copy_of(*frame.layer_), width_, frame.in_catalogue_);
    copy.sums_species_ = frame.sums_species_;
    copy.defining_ = frame.defining_;
    if (frame.species_) copy.species_ = position_of(frame.all_species()[*frame.species_]);
    if (frame.parameters_ != nullptr) {
      copy.parameters_ = &parameters_[&frame];
      for (const auto& [name, argument] : *frame.parameters_) {
        if (!argument.value) {
          (*copy.parameters_)[name] = {argument.expression, &copy_of(*argument.frame)};
        } else if (auto value = constant_copy(*argument.value, frame.graph())) {
          (*copy.parameters_)[name].value = std::move(value);
        }
      }
    }
    return frames_.emplace(&frame, copy).first->second;
  }

  /// Tells the original named arguments and definitions that they were used.
  void report_use(Quantities& home) const {
    for (const auto& [original, copy] : layers_) {
      for (const auto& [name, argument] : copy.overrides) original->overrides.at(name).used |= argument.used;
    }
    for (const auto& [name, definition] : other_.setup().definitions.all()) {
      if (other_.was_used(definition)) home.used_.insert(&home.setup().definitions.all().at(name));
    }
  }

 private:
  /// Named arguments that set constants hold on the other data too. Those that set fields do not.
  Layer& copy_of(Layer& layer) {
    const auto [slot, is_new] = layers_.try_emplace(&layer);
    Layer& copy = slot->second;
    if (!is_new) return copy;
    if (layer.outer != nullptr) copy.outer = &copy_of(*layer.outer);
    for (auto [name, argument] : layer.overrides) {
      const Definition* entry = catalogue().find(name, other_.species()).definition;
      if (argument.frame == nullptr || (entry != nullptr && entry->kind == Definition::Kind::input)) continue;
      if (auto value = constant_copy(argument.frame->value_of(argument), argument.frame->graph()))
        copy.overrides[name].value = std::move(value);
    }
    return copy;
  }

  std::optional<Value> constant_copy(Value value, const graph::Graph& home) const {
    for (graph::NodeId& component : value.components) {
      const auto number = home.constant_value(component);
      if (!number) return std::nullopt;
      component = other_.graph().constant(*number);
    }
    return value;
  }

  std::size_t position_of(const std::string& species) const {
    const auto found = std::find(other_.species().begin(), other_.species().end(), species);
    if (found == other_.species().end())
      throw InputError(fmt::format("the flamelet has no species {}. Give it the data's mechanism.", species));
    return found - other_.species().begin();
  }

  Quantities& other_;
  const std::optional<FilterWidth>& width_;
  std::map<const Frame*, Frame> frames_;
  std::map<const Frame*, Arguments> parameters_;
  std::map<Layer*, Layer> layers_;
};

Quantity Frame::elsewhere(Quantities& other, const std::optional<FilterWidth>& width,
                          std::string_view formula) const {
  Transplant transplant(other, width);
  Frame& there = transplant.copy_of(*this);
  const std::size_t n_uses_before = other.n_width_uses_;
  other.n_steps_ = owner_->n_steps_;
  other.depth_ = owner_->depth_;
  Value value = there(formula);
  transplant.report_use(*owner_);
  return {std::move(value), other.n_width_uses_ > n_uses_before};
}

}  // namespace flamebrush::physics
