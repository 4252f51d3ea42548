#include "graph/program.hpp"

#include <algorithm>

namespace flamebrush::graph {
namespace {

using Action = Program::Action;

/// Emits instructions depth first, so that values are used soon after they are made. Until `allocate`,
/// each value has a register of its own.
class Compiler {
 public:
  Compiler(const Graph& graph, const Pass& pass) : graph_(graph), pass_(pass) {}

  void consume(Action action, std::size_t index, const std::vector<NodeId>& columns) {
    program_.instructions.push_back({action, 0, index, values(columns)});
  }

  void write(const Program::Target& target, NodeId source) {
    program_.targets.push_back(target);
    consume(Action::store, program_.targets.size() - 1, {source});
  }

  Program allocate() {
    std::vector<std::size_t> last_use(n_values_);
    for (std::size_t at = 0; at < program_.instructions.size(); ++at) {
      for (const int input : program_.instructions[at].inputs) last_use[input] = at;
    }
    std::vector<int> register_of(n_values_, Program::unused);
    for (Program::Instruction& fill : program_.prologue) {
      last_use[fill.outputs[0]] = program_.instructions.size();
      fill.outputs[0] = register_of[fill.outputs[0]] = program_.n_registers++;
    }
    std::vector<int> free;
    for (std::size_t at = 0; at < program_.instructions.size(); ++at) {
      Program::Instruction& instruction = program_.instructions[at];
      for (int& output : instruction.outputs) {
        if (output == Program::unused) continue;
        if (free.empty()) free.push_back(program_.n_registers++);
        output = register_of[output] = free.back();
        free.pop_back();
      }
      for (int& input : instruction.inputs) {
        const int held = register_of[input];
        if (last_use[input] == at && std::find(free.begin(), free.end(), held) == free.end())
          free.push_back(held);
        input = held;
      }
    }
    return std::move(program_);
  }

 private:
  bool is_loaded(NodeId id) const { return std::binary_search(pass_.loads.begin(), pass_.loads.end(), id); }

  std::size_t source(NodeId id) {
    const auto [entry, added] = source_of_.emplace(id, program_.sources.size());
    if (added) program_.sources.push_back({id, is_loaded(id)});
    return entry->second;
  }

  std::vector<int> values(const std::vector<NodeId>& ids) {
    std::vector<int> result;
    for (const NodeId id : ids) result.push_back(value(id));
    return result;
  }

  int value(NodeId id) {
    if (const auto known = value_of_.find(id); known != value_of_.end()) return known->second;
    const Node& node = graph_[id];
    if (node.as<nodes::Output>() && !is_loaded(id)) {
      const std::size_t call = kernel_call(node.inputs[0]);
      return value_of_[id] = program_.instructions[call].outputs[node.as<nodes::Output>()->index] =
                 n_values_++;
    }
    Program::Instruction instruction{Action::fill, id};
    const auto* average = node.as<nodes::Average>();
    if (is_loaded(id) || node.as<nodes::Read>()) {
      instruction = {Action::load, id, source(id)};
    } else if (node.as<nodes::Stencil>()) {
      instruction = {Action::stencil, id, source(node.inputs[0])};
      program_.sources[instruction.index].stencils.push_back(id);
    } else if (node.as<nodes::Pointwise>()) {
      instruction = {Action::pointwise, id, 0, values(node.inputs)};
    } else if (node.as<nodes::Profile>() || (average != nullptr && average->axis)) {
      instruction.action = Action::profile;
    }
    instruction.outputs = {n_values_};
    (instruction.action == Action::fill ? program_.prologue : program_.instructions)
        .push_back(std::move(instruction));
    return value_of_[id] = n_values_++;
  }

  /// The position of the kernel's instruction.
  std::size_t kernel_call(NodeId id) {
    if (const auto known = call_of_.find(id); known != call_of_.end()) return known->second;
    std::vector<int> inputs = values(graph_[id].inputs);
    program_.instructions.push_back(
        {Action::kernel, id, 0, std::move(inputs),
         std::vector(graph_[id].as<nodes::Kernel>()->n_outputs, Program::unused)});
    return call_of_[id] = program_.instructions.size() - 1;
  }

  const Graph& graph_;
  const Pass& pass_;
  Program program_;
  int n_values_ = 0;
  std::unordered_map<NodeId, int> value_of_;
  std::unordered_map<NodeId, std::size_t> source_of_;
  std::unordered_map<NodeId, std::size_t> call_of_;
};

}  // namespace

Program compile(const Graph& graph, const Pass& pass, const std::vector<Sink>* sinks) {
  Compiler compiler(graph, pass);
  for (const NodeId id : pass.stores) compiler.write({id}, source_of(graph, id));
  for (std::size_t i = 0; i < pass.averages.size(); ++i)
    compiler.consume(Action::average, i, graph[pass.averages[i]].inputs);
  for (std::size_t i = 0; sinks != nullptr && i < pass.sinks.size(); ++i) {
    const std::size_t index = pass.sinks[i];
    const Sink& sink = (*sinks)[index];
    if (!sink.consume) compiler.consume(Action::accumulate, index, sink.columns);
    for (std::size_t column = 0; sink.consume && column < sink.columns.size(); ++column) {
      compiler.write({sink.columns[column], index, column}, sink.columns[column]);
    }
  }
  return compiler.allocate();
}

}  // namespace flamebrush::graph
