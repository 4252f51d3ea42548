#pragma once

#include "io/dataset/source.hpp"
#include "io/readers/cf/variable.hpp"

namespace flamebrush::io::cf {

/// What the dimensions of a group stand for. It refers to the group.
class Dimensions {
 public:
  Dimensions(const Group& group, const Setting& input);

  /// The one that counts snapshots; empty if none does.
  const std::string& time() const { return time_; }
  Index n_times() const { return n_times_; }
  /// The variable that holds the times or the one time; null if none does.
  const Variable* clock() const { return clock_; }

  /// The axis that a dimension runs along, or -1.
  int axis(const std::string& dimension) const;
  /// The variable with its points or labels; null if it has none.
  const Variable* line(const std::string& dimension) const;
  /// The variable with the bounds of its cells; null if it has none.
  const Variable* bounds(const std::string& dimension) const;
  /// Whether a variable only describes a dimension.
  bool is_auxiliary(const Variable& variable) const;

  /// Those of a variable that run along an axis.
  std::vector<std::string> spatial(const Variable& variable) const;
  /// Those of most fields. Empty if the names do not settle the grid.
  std::vector<std::string> grid() const;

 private:
  void find_axis(const std::string& dimension, const Setting& input);
  void find_time(const Setting& input);

  const Group& group_;
  std::map<std::string, const Variable*> lines_;
  std::map<std::string, int> axes_;
  std::string time_;
  Index n_times_ = 1;
  const Variable* clock_ = nullptr;
};

/// The date in a unit such as "days since 2024-02-29 12:00:00"; none if it has none that can be read.
std::optional<Epoch> epoch_of(const std::string& unit);

}  // namespace flamebrush::io::cf
