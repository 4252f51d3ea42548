#include "graph/schedule.hpp"

#include <algorithm>
#include <cassert>
#include <set>

namespace flamebrush::graph {
namespace {

class Scheduler {
 public:
  /// `kept` are kernel outputs to store when their kernel first runs.
  Scheduler(const Graph& graph, const std::vector<Sink>& sinks, std::set<NodeId> kept)
      : graph_(graph), sinks_(sinks), kept_(std::move(kept)), available_(graph.size()) {}

  Schedule run(bool by_group) {
    std::vector<std::size_t> waiting;
    for (std::size_t sink = 0; sink < sinks_.size(); ++sink) {
      waiting.push_back(sink);
      const bool joins_next = sink + 1 < sinks_.size() && sinks_[sink + 1].stage == sinks_[sink].stage &&
                              (!by_group || sinks_[sink + 1].group == sinks_[sink].group);
      while (!joins_next && !waiting.empty()) add_pass(waiting);
    }
    return std::move(schedule_);
  }

  /// The outputs of costly kernels that ran in an earlier pass too.
  const std::set<NodeId>& recomputed() const { return recomputed_; }

 private:
  /// Makes the pass that does all that can be done now for the waiting sinks.
  void add_pass(std::vector<std::size_t>& waiting) {
    Pass pass;
    ready_.assign(graph_.size(), Readiness::unknown);
    std::vector<std::size_t> still_waiting;
    for (const std::size_t sink : waiting)
      (all_ready(sinks_[sink].columns, pass) ? pass.sinks : still_waiting).push_back(sink);
    waiting = std::move(still_waiting);

    std::vector<bool> seen(graph_.size());
    for (const NodeId root : roots_of(pass, graph_, &sinks_)) trace(root, pass, seen);
    for (const NodeId output : kept_) {
      if (!available_[output] && seen[graph_[output].inputs[0]]) store(output, pass);
    }
    std::sort(pass.loads.begin(), pass.loads.end());
    pass.loads.erase(std::unique(pass.loads.begin(), pass.loads.end()), pass.loads.end());

    const std::size_t index = schedule_.passes.size();
    for (const NodeId id : pass.loads) schedule_.stored[id].last_pass = index;
    for (const NodeId id : pass.stores) schedule_.stored[id] = {index, index};
    for (const auto* made : {&pass.stores, &pass.averages}) {
      for (const NodeId id : *made) available_[id] = true;
    }
    schedule_.passes.push_back(std::move(pass));
  }

  static void store(NodeId id, Pass& pass) {
    if (std::find(pass.stores.begin(), pass.stores.end(), id) == pass.stores.end()) pass.stores.push_back(id);
  }

  bool all_ready(const std::vector<NodeId>& ids, Pass& pass) {
    bool ready = true;
    for (const NodeId id : ids) ready &= is_ready(id, pass);
    return ready;
  }

  /// Whether this sweep can compute the node. If not, the pass takes on the work that comes first.
  bool is_ready(NodeId id, Pass& pass) {
    if (available_[id]) return true;
    if (ready_[id] != Readiness::unknown) return ready_[id] == Readiness::ready;
    const Node& node = graph_[id];
    assert(!graph_.is_pending(id));
    bool ready = all_ready(node.inputs, pass);
    if (node.as<nodes::Filter>() || node.as<nodes::Average>()) {
      if (ready) (node.as<nodes::Filter>() ? pass.stores : pass.averages).push_back(id);
      ready = false;
    } else if (node.as<nodes::Stencil>() && !has_field(node.inputs[0])) {
      if (ready) store(node.inputs[0], pass);
      ready = false;
    }
    ready_[id] = ready ? Readiness::ready : Readiness::blocked;
    return ready;
  }

  bool has_field(NodeId id) const { return schedule_.stored.contains(id); }

  /// Follows what the sweep computes down to the fields that it loads.
  void trace(NodeId id, Pass& pass, std::vector<bool>& seen) {
    if (seen[id]) return;
    seen[id] = true;
    const Node& node = graph_[id];
    if (available_[id]) {
      if (has_field(id)) pass.loads.push_back(id);
      return;
    }
    if (node.as<nodes::Stencil>()) {
      std::vector<NodeId>& readers = schedule_.stored[node.inputs[0]].stencils;
      if (std::find(readers.begin(), readers.end(), id) == readers.end()) readers.push_back(id);
    }
    if (node.as<nodes::Output>() && graph_[node.inputs[0]].as<nodes::Kernel>()->expensive) {
      const std::size_t first_run =
          first_runs_.emplace(node.inputs[0], schedule_.passes.size()).first->second;
      if (first_run < schedule_.passes.size()) recomputed_.insert(id);
    }
    for (const NodeId input : node.inputs) trace(input, pass, seen);
  }

  enum class Readiness : char { unknown, ready, blocked };

  const Graph& graph_;
  const std::vector<Sink>& sinks_;
  std::set<NodeId> kept_;
  std::vector<bool> available_;  ///< Stored or averaged by an earlier pass.
  std::vector<Readiness> ready_;
  std::map<NodeId, std::size_t> first_runs_;
  std::set<NodeId> recomputed_;
  Schedule schedule_;
};

}  // namespace

NodeId source_of(const Graph& graph, NodeId stored) {
  return graph[stored].as<nodes::Filter>() ? graph[stored].inputs[0] : stored;
}

std::vector<NodeId> roots_of(const Pass& pass, const Graph& graph, const std::vector<Sink>* sinks) {
  std::vector<NodeId> roots;
  const auto append = [&](const std::vector<NodeId>& ids) {
    roots.insert(roots.end(), ids.begin(), ids.end());
  };
  for (const NodeId id : pass.stores) roots.push_back(source_of(graph, id));
  for (const NodeId id : pass.averages) append(graph[id].inputs);
  for (std::size_t i = 0; sinks != nullptr && i < pass.sinks.size(); ++i)
    append((*sinks)[pass.sinks[i]].columns);
  return roots;
}

std::size_t Schedule::n_peak_fields() const {
  std::vector<std::size_t> n_alive(passes.size() + 1);
  for (const auto& [id, field] : stored) {
    for (std::size_t pass = field.first_pass; pass <= field.last_pass; ++pass) ++n_alive[pass];
  }
  return *std::max_element(n_alive.begin(), n_alive.end());
}

Schedule make_schedule(const Graph& graph, const std::vector<Sink>& sinks, bool by_group) {
  Scheduler trial(graph, sinks, {});
  trial.run(by_group);
  return Scheduler(graph, sinks, trial.recomputed()).run(by_group);
}

}  // namespace flamebrush::graph
