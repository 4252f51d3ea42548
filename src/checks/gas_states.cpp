#include "checks/gas_states.hpp"

namespace flamebrush::checks {

GasStates::Nodes GasStates::watch(Inquiry& inquiry) {
  if (!inquiry.setup().model) return {};
  std::vector<std::string> names{"rho", "T"};
  for (const std::string& species : inquiry.quantities().species()) names.push_back("Y_" + species);
  Nodes nodes;
  for (const std::string& name : names) {
    const std::optional<NodeId> node = inquiry.lower_name(name);
    if (!node) return {};
    nodes.push_back(*node);
  }
  for (const NodeId node : nodes) inquiry.watch(node);
  return nodes;
}

GasStates::GasStates(const Nodes& nodes, const Evidence& evidence,
                     const std::function<bool(std::size_t)>& is_wanted) {
  constexpr std::size_t most_cells = 256;
  std::vector<const Values*> state;
  for (const NodeId node : nodes) state.push_back(&evidence[node]);
  std::vector<std::size_t> sound;
  for (std::size_t cell = 0; cell < evidence.cells().size(); ++cell) {
    const double temperature = (*state[1])[cell];
    // Air has rho T = 3.5 kg K/m^3 at 10 mbar.
    if (!(temperature > 150 && (*state[0])[cell] * temperature > 3.5) || !is_wanted(cell)) continue;
    double sum = 0;
    for (std::size_t k = 2; k < state.size(); ++k) sum += (*state[k])[cell];
    if (std::abs(sum - 1) < 0.02) sound.push_back(cell);
  }
  const std::size_t count = std::min(sound.size(), most_cells);
  for (std::size_t i = 0; i < count; ++i) cells_.push_back(sound[i * sound.size() / count]);
  columns_.resize(state.size());
  for (std::size_t i = 0; i < state.size(); ++i) {
    for (const std::size_t cell : cells_) columns_[i].push_back((*state[i])[cell]);
    rows_.push_back(columns_[i].data());
  }
}

}  // namespace flamebrush::checks
