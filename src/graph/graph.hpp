#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <variant>
#include <vector>

#include "core/diagnostic.hpp"
#include "graph/first_release.hpp"
#include "graph/operations.hpp"
#include "numerics/filter.hpp"
#include "numerics/stencil.hpp"

namespace flamebrush::graph {

/// A node's inputs have lower ids than itself.
using NodeId = std::uint32_t;

/// What each kind of node computes. Every node but a Kernel is one scalar field.
namespace nodes {

struct Constant {
  double value;
};
/// The snapshot's time.
struct Time {};
/// A field that depends on a statistic which a later pass over the snapshots will provide.
struct Pending {};
/// Values that vary along one axis only, such as a coordinate.
struct Profile {
  /// What a coarse cell of a refined mesh gets from the values in it.
  enum class Coarsening {
    mean,
    sum,
    index,       ///< The middle one. As a column of a sink, each in turn with its share of the weight.
    coordinate,  ///< Its own centre.
    level        ///< The number of its level.
  };
  int axis;
  std::vector<double> values;
  Coarsening coarsening = Coarsening::mean;
};
struct Read {
  std::string variable;
};
struct Pointwise {
  Operation operation;
};
struct Stencil {
  int axis;
  numerics::StencilKind kind;
  int order;
  double coarse_spacing = 0;  ///< [m]; if positive, an LES's second-order stencil of this spacing.
  bool beside_gaps = false;   ///< Whether its input marks the cells that are not data. See Mask.
  numerics::Parity parity = numerics::Parity::unknown;  ///< Of its input, along a radius. The graph sets it.

  numerics::Stencil on(const Grid& grid) const;
};
struct Filter {
  numerics::FilterKernel kernel;
  std::array<double, 3> widths;  ///< [m]
};
/// A function of several fields to several others on batches of cells: chemistry, a table lookup.
struct Kernel {
  std::string name;       ///< For the profile, such as "kinetics".
  std::string signature;  ///< With the name, equal only for kernels that compute the same, in any run.
  std::size_t n_outputs;
  /// Called from several threads. Outputs that nothing uses are null.
  std::function<void(std::size_t size, const double* const* inputs, double* const* outputs)> run;
  bool expensive = true;  ///< Whether storing an output beats computing it again in a later pass.
};
/// One output of the Kernel that is its input.
struct Output {
  std::size_t index;
};
/// The weighted mean over one snapshot, or over each of its planes across `axis`.
/// Inputs: the weight, the index along the axis if there is one, and the value.
struct Average {
  std::optional<int> axis;
};

}  // namespace nodes

struct Node {
  using Kind = std::variant<nodes::Constant, nodes::Time, nodes::Pending, nodes::Profile, nodes::Read,
                            nodes::Pointwise, nodes::Stencil, nodes::Filter, nodes::Kernel, nodes::Output,
                            nodes::Average>;

  Kind kind;
  std::vector<NodeId> inputs;
  std::uint64_t fingerprint = 0;  ///< Equal, from run to run, for nodes that compute the same.
  int depth = 0;
  std::array<bool, 3> of_coordinate{};                  ///< Whether it is a pointwise function of x, y or z.
  numerics::Parity parity = numerics::Parity::unknown;  ///< Across the axis, if the grid is axisymmetric.

  template <class Wanted>
  const Wanted* as() const {
    return std::get_if<Wanted>(&kind);
  }
};

/// A reason to distrust a node, which waits for the place of the text that made it.
struct Doubt {
  std::string message;
  std::string remedy;
  std::optional<NodeId> node;  ///< If the doubt matters only to what depends on this node.
};

/// The scalar fields that expressions lower to. Equal nodes are made once, and constants are folded.
class Graph {
 public:
  explicit Graph(Grid grid, std::shared_ptr<FirstRelease> first_release = nullptr, bool is_refined = false)
      : grid_(std::move(grid)), is_refined_(is_refined), first_release_(std::move(first_release)) {}

  /// The same nodes on another grid, but for those that `leaf` replaces. It takes no new ones.
  Graph bound_to(Grid grid, const std::function<std::optional<Node::Kind>(NodeId)>& leaf) const;

  /// Whether it continues statistics that the first release began.
  bool is_as_first_release() const { return first_release_ != nullptr; }
  /// The same, asked where a correction would change something, so that the user can be told.
  bool forgoes(Correction correction) const {
    if (first_release_) first_release_->forgo(correction);
    return is_as_first_release();
  }

  /// Tells how stored variables continue across an axis of symmetry. Call it before any is read.
  void set_parities(std::map<std::string, numerics::Parity> parities) { parities_ = std::move(parities); }

  const Grid& grid() const { return grid_; }
  /// Whether the grid is one level of a refined mesh, on whose other levels the nodes are computed too.
  bool is_refined() const { return is_refined_; }
  std::size_t size() const { return nodes_.size(); }
  const Node& operator[](NodeId id) const { return nodes_[id]; }
  std::optional<double> constant_value(NodeId id) const;
  /// Whatever has a pending input is itself pending.
  bool is_pending(NodeId id) const { return nodes_[id].as<nodes::Pending>() != nullptr; }
  /// The nodes that these depend on, themselves included, in increasing order.
  std::vector<NodeId> ancestry(const std::vector<NodeId>& roots) const;
  /// The stored variables that these depend on.
  std::vector<std::string> variables(const std::vector<NodeId>& roots) const;

  NodeId constant(double value);
  NodeId time();
  NodeId pending();
  NodeId profile(int axis, std::vector<double> values, nodes::Profile::Coarsening coarsening = {});
  NodeId coordinate(int axis) {
    return profile(axis, grid_[axis].points(), nodes::Profile::Coarsening::coordinate);
  }
  /// A cell's index along an axis.
  NodeId index(int axis);
  /// [m]; 1 along an axis of one point.
  NodeId cell_width(int axis);
  /// That of the cell on a refined mesh. `of_grid` is that of the graph's own grid.
  NodeId level(int of_grid);
  /// [m^3], with a depth of 1 m along axes of one point.
  NodeId cell_volume();
  NodeId read(const std::string& variable);
  NodeId pointwise(Operation operation, std::vector<NodeId> operands);
  NodeId stencil(const nodes::Stencil& stencil, NodeId input);
  NodeId filter(const nodes::Filter& filter, NodeId input);
  /// One output of a kernel. The kernel runs once for all its outputs.
  NodeId kernel(const nodes::Kernel& kernel, const std::vector<NodeId>& inputs, std::size_t output);
  NodeId average(std::optional<int> axis, NodeId weight, NodeId value);
  /// What a node computes, from other inputs.
  NodeId with_inputs(NodeId id, std::vector<NodeId> inputs);

  NodeId add(NodeId a, NodeId b) { return pointwise(Operation::add, {a, b}); }
  NodeId subtract(NodeId a, NodeId b) { return pointwise(Operation::subtract, {a, b}); }
  NodeId multiply(NodeId a, NodeId b) { return pointwise(Operation::multiply, {a, b}); }
  NodeId divide(NodeId a, NodeId b) { return pointwise(Operation::divide, {a, b}); }

  /// Whether an expression of the user's has asked for a derivative along an axis of one point.
  bool lacks_derivatives() const { return lacks_derivatives_; }
  void mark_lacking_derivative() { lacks_derivatives_ = true; }

  void doubt(Doubt doubt) { doubts_.push_back(std::move(doubt)); }
  std::size_t n_doubts() const { return doubts_.size(); }
  /// Removes and returns all but the first `n_kept`.
  std::vector<Doubt> take_doubts(std::size_t n_kept);
  /// Warns of a doubt that has found its place, or waits until `warn_of_suspects` meets its node.
  void voice(const Doubt& doubt, const std::string& place);
  void warn_of_suspects(const std::vector<NodeId>& roots) const;

 private:
  /// Doubts a stencil or a filter whose input does not continue across the ends of a periodic axis.
  void check_seam(NodeId id, int axis);
  numerics::Parity parity_of(const Node& node) const;
  /// A ring's volume over its section [m]; 1 on a planar grid.
  NodeId ring_length();
  NodeId insert(const std::string& description, Node node);
  std::optional<NodeId> simplify(Operation operation, const std::vector<NodeId>& operands);
  std::optional<NodeId> simplify_power(NodeId base, double exponent);

  Grid grid_;
  bool is_refined_;
  std::shared_ptr<FirstRelease> first_release_;
  std::vector<Node> nodes_;
  std::unordered_map<std::string, NodeId> ids_;
  std::vector<Doubt> doubts_;
  std::map<NodeId, Diagnostic> suspects_;
  std::map<std::string, numerics::Parity> parities_;
  bool lacks_derivatives_ = false;
};

}  // namespace flamebrush::graph
