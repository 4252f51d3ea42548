#pragma once

#include <map>
#include <optional>

#include "api/memory_array.hpp"
#include "core/partition.hpp"
#include "core/settings.hpp"
#include "flamebrush/core/snapshot.hpp"
#include "io/dataset/dataset.hpp"

namespace flamebrush::api {

/// The text of an `options` argument, which is a YAML map without its braces.
Setting parse_options(const char* text, const std::vector<std::string>& keys);

/// What a coupled code has said of its grid, block and arrays. Bad descriptions throw InputError.
class Host : public Snapshot {
 public:
  void set_grid(const Index3& shape, const std::array<const double*, 3>& points, const int* periodic);
  void set_block(const Index3& first, const Index3& count);
  /// If it fails, reading an earlier array of this name fails too, since that one may be gone.
  void add_array(const std::string& name, const void* first, int precision, const Index* strides,
                 const char* options);
  void set_time(double time) { time_ = time; }

  /// Checks that the ranks describe one grid and the same variables, and that their blocks tile the grid.
  /// From then on, only the arrays may change. Collective.
  Partition agree(const Communicator& comm);
  /// Applies a pipeline's `input.geometry`, if it has one, to the grid that the ranks have agreed on.
  void set_geometry(const Setting& key);

  const Grid& grid() const override { return *grid_; }
  double time() const override { return time_; }
  const std::vector<Variable>& variables() const override { return variables_; }
  void read(const std::string& variable, View out) const override;
  Index3 grain() const override { return grain_; }
  /// The worst of all ranks, as of `agree`.
  Storage storage(const std::string& variable) const override { return settled_.at(variable).storage; }
  const std::vector<io::NameDecision>& names() const { return names_; }

 private:
  void require_grid() const;
  void require_no_arrays(const char* subject) const;
  void add_checked_array(const std::string& name, Memory memory, const Setting& options);
  /// Passes the names through the resolver. Collective.
  void settle_variables(const Communicator& comm);

  std::optional<Grid> grid_;
  Box block_;
  double time_ = 0;
  std::vector<Variable> variables_;             ///< Sorted by name.
  std::map<std::string, io::ArrayPtr> arrays_;  ///< Indexed from the block's corner.
  std::map<std::string, std::string> given_units_;
  struct Settled {
    std::string array;  ///< The host's name for it.
    Storage storage;
  };
  std::map<std::string, Settled> settled_;  ///< By variable.
  std::vector<io::NameDecision> names_;
  Index3 grain_{1, 1, 1};
  bool agreed_ = false;
};

}  // namespace flamebrush::api
