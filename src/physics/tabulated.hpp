#pragma once

#include "flamelet/manifolds/manifold.hpp"
#include "physics/state_set.hpp"

namespace flamebrush::physics {

/// A manifold of a pipeline's `tables`, and what has been computed from it so far.
class Tabulated {
 public:
  Tabulated(std::string name, flamelet::Manifold manifold);

  /// Without its columns, which are in nodes().
  const flamelet::Manifold& manifold() const { return manifold_; }
  const std::shared_ptr<const chemistry::Model>& model() const { return model_; }
  /// Whether any expression so far has used it.
  bool is_used() const { return is_used_; }
  /// Made on first use, with the definitions of `setup`.
  StateSet& nodes(const Setup& setup);

  struct Prepared {
    std::shared_ptr<const flamelet::Normalisation> normalisation;
    std::shared_ptr<const numerics::Lookup> lookup;
  };
  /// The lookup of a node of nodes(), as the only column of the manifold after `transform`. It is made once.
  /// Warns if it rests on a column that the table holds poorly.
  const Prepared& prepared(const std::string& purpose, graph::NodeId node,
                           const std::function<flamelet::Manifold(flamelet::Manifold)>& transform);

 private:
  friend Tabulated& table_of(Frame& frame);
  void warn_of_loose_columns(graph::NodeId node);

  std::string name_;
  bool is_used_ = false;
  flamelet::Manifold manifold_;
  std::vector<flamelet::Column> columns_;
  std::shared_ptr<const chemistry::Model> model_;
  std::optional<StateSet> nodes_;
  std::map<std::pair<std::string, graph::NodeId>, Prepared> prepared_;
};

/// The coordinates on a manifold's axes, and then the excess.
std::vector<graph::NodeId> normalise(graph::Graph& graph,
                                     const std::shared_ptr<const flamelet::Normalisation>& limits,
                                     const std::vector<graph::NodeId>& controls);

/// Reads the map `tables` of names and paths. The first table's model serves if the data has none.
void load_tables(const Setting& tables, Setup& setup);

/// What a table's name evaluates to, so that it can be passed to functions. As a field, it is NaN.
Value table_handle(graph::Graph& graph, const std::string& name);
/// The table that a builtin's parameter `table` stands for.
Tabulated& table_of(Frame& frame);

}  // namespace flamebrush::physics
