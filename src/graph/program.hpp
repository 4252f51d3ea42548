#pragma once

#include "graph/schedule.hpp"

namespace flamebrush::graph {

/// A pass's sweep as straight-line code on tiles: every value lives in a tile-sized register, which is
/// reused after the value's last use, so that a tile's work stays in cache.
struct Program {
  /// An array that the sweep reads: a snapshot's variable or a stored field.
  struct Source {
    NodeId node;
    bool stored;
    std::vector<NodeId> stencils;  ///< Those that read it in this sweep.
  };
  /// A field that the sweep writes: a stored node, or one column of a sink with a consumer.
  struct Target {
    NodeId node;
    std::optional<std::size_t> sink;
    std::size_t column = 0;
  };

  enum class Action {
    fill,     ///< A value that is the same in all cells; once for the whole sweep.
    profile,  ///< A Profile, or a finished Average over planes.
    load,     ///< From source `index`.
    stencil,  ///< On source `index`.
    pointwise,
    kernel,
    store,       ///< To target `index`.
    accumulate,  ///< Into sink `index`.
    average      ///< Into the pass's average `index`.
  };
  static constexpr int unused = -1;
  struct Instruction {
    Action action;
    NodeId node = 0;
    std::size_t index = 0;
    std::vector<int> inputs;   ///< Registers.
    std::vector<int> outputs;  ///< Registers, or `unused` for some of a kernel's.
  };

  std::vector<Source> sources;
  std::vector<Target> targets;
  std::vector<Instruction> prologue;  ///< The fills.
  std::vector<Instruction> instructions;
  int n_registers = 0;
};

/// Without `sinks`, the program only serves the pass's stores and averages.
Program compile(const Graph& graph, const Pass& pass, const std::vector<Sink>* sinks);

}  // namespace flamebrush::graph
