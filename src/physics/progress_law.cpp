#include "physics/progress_law.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace flamebrush::physics {

using graph::NodeId;

ProgressLaw::ProgressLaw(const Frame& frame)
    : ProgressLaw(frame.graph(), frame.all_species(), *frame.setup().progress,
                  [&](const auto& symbols) { return frame.of_user(frame.setup().progress->of, symbols); }) {}

ProgressLaw::ProgressLaw(Quantities& quantities, const Progress& progress)
    : ProgressLaw(quantities.graph(), quantities.species(), progress, [&](const auto& symbols) -> Value {
        return quantities.lower_with(progress.of, {}, symbols);
      }) {}

// Fields stand for the state, since numbers would be taken for the composition of a stream(...).
ProgressLaw::ProgressLaw(graph::Graph& graph, const std::vector<std::string>& species,
                         const Progress& progress, const Lower& lower)
    : graph_(graph), progress_(progress) {
  std::map<std::string, Value> symbols;
  const auto add = [&](const std::string& name, const char* unit) {
    symbols[name] = {{symbols_.emplace_back(graph.read("any " + name))}, graph::dimension_of(unit)};
  };
  for (const std::string& name : species) add("Y_" + name, "1");
  add("T", "K");
  steps_ = graph.ancestry({lower(symbols).node()});
  for (const std::string& variable : graph.variables({steps_.back()}))
    is_of_state_ = is_of_state_ && (variable.starts_with("any ") || variable == "rho" || variable == "p");
}

double ProgressLaw::at(const std::vector<double>& state) const {
  std::map<NodeId, double> values;
  for (std::size_t i = 0; i < state.size(); ++i) values[symbols_[i]] = state[i];
  for (const NodeId id : steps_) {
    const auto [slot, is_new] = values.try_emplace(id, graph_.constant_value(id).value_or(NAN));
    const auto* pointwise = graph_[id].as<graph::nodes::Pointwise>();
    if (pointwise == nullptr) continue;
    std::vector<const double*> operands;
    for (const NodeId input : graph_[id].inputs) operands.push_back(&values.at(input));
    graph::apply(pointwise->operation, 1, operands.data(), &slot->second);
  }
  return values.at(steps_.back());
}

std::optional<std::vector<double>> ProgressLaw::slopes() const {
  std::vector<double> state(symbols_.size());
  const double origin = at(state);
  std::vector<double> probe;
  for (std::size_t i = 0; i < state.size(); ++i) probe.push_back(1 / (static_cast<double>(i) + 2.7));
  std::vector<double> slopes;
  double misfit = at(probe) - origin;
  double size = std::abs(origin);
  for (std::size_t i = 0; i < state.size(); ++i) {
    state[i] = 1;
    const double slope = at(state) - origin;
    state[i] = 0;
    misfit -= slope * probe[i];
    size += std::abs(slope);
    slopes.push_back(slope / (progress_.burnt - progress_.unburnt));
  }
  return std::abs(misfit) <= 1e-12 * size ? std::optional(slopes) : std::nullopt;
}

std::optional<ProgressLaw::Line> ProgressLaw::line(const chemistry::Description::SingleStep& step) const {
  const auto c_at = [&](double burnt) {
    const double temperature = std::lerp(step.unburnt_temperature, step.burnt_temperature, burnt);
    return (at({1 - burnt, burnt, temperature}) - progress_.unburnt) / (progress_.burnt - progress_.unburnt);
  };
  constexpr double rounding = 1e-10;
  const Line line{c_at(0), c_at(1) - c_at(0)};
  for (const double burnt : {0.03, 0.37, 0.97}) {
    if (!(std::abs(c_at(burnt) - line.offset - line.slope * burnt) < rounding * std::abs(line.slope)))
      return std::nullopt;
  }
  return std::abs(line.offset) + std::abs(line.slope - 1) < rounding ? Line{} : line;
}

Value model_progress(Frame& frame) {
  if (!frame.setup().progress || frame.setup().definitions.all().contains("c")) return frame("c");
  const chemistry::Description::SingleStep& step = *frame.model().description().single_step;
  const double heating = step.burnt_temperature - step.unburnt_temperature;
  Value value;
  if (const auto line = ProgressLaw(frame).line(step)) {
    value = frame(line->is_identity() ? "c" : fmt::format("(c - ({})) / ({})", line->offset, line->slope));
  } else if (Frame burnt = frame.for_species(1); burnt.is_given("Y_<k>")) {
    value = burnt("Y_<k>");
  } else {
    value = frame(frame.is_given("T") && heating != 0
                      ? fmt::format("(T - {}) / {}", step.unburnt_temperature, heating)
                      : "c");
  }
  if (frame.graph().is_as_first_release() && value.node() != frame("c").node() &&
      frame.graph().forgoes(graph::Correction::model_progress))
    return frame("c");
  return {value.components, Dimension{}};
}

}  // namespace flamebrush::physics
