#pragma once

#include "io/readers/plotfile_blocks.hpp"

namespace flamebrush::io::plotfile {

/// A plotfile's levels, each as a uniform grid. Cell means are conserved, and no new extremes appear.
class Hierarchy {
 public:
  /// `fraction` is the variable that holds the cells' fluid fraction, if there is one.
  Hierarchy(const fs::path& folder, const Header& header, std::optional<Index> fraction);

  int n_levels() const { return static_cast<int>(levels_.size()); }
  const StoredLevel& operator[](int level) const { return *levels_[level]; }
  std::optional<Index> fraction() const { return fraction_; }

  /// The best values that the plotfile has for a box of a level.
  void fill(int level, Index component, View out) const;
  /// Overwrites the cells that this level stores, and averages finer levels down onto them.
  void overlay(int level, Index component, View out) const;
  /// From the coarser level: piecewise linear, so the children of a cell have its mean. The fluid fraction
  /// itself is piecewise constant.
  void interpolate(int level, Index component, View out) const;
  void verify() const;
  /// The share of a box's cells that this level does not store.
  double uncovered_share(int level, const Box& box) const;

 private:
  void average_down(int fine_level, Index component, View out) const;

  std::vector<std::unique_ptr<StoredLevel>> levels_;
  std::optional<Index> fraction_;
  mutable std::mutex mutex_;
  mutable bool verified_ = false;
};

/// One variable on one level, whose values come from `fill`.
ArrayPtr level_array(std::shared_ptr<const Hierarchy> hierarchy, int level, Index component,
                     std::function<void(View)> fill);

}  // namespace flamebrush::io::plotfile
