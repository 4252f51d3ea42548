#pragma once

#include "analysis/series.hpp"

namespace flamebrush::analysis {

/// Iso-surfaces of the first column of a sink. The second is the share of a cell that counts, and the others
/// are averaged over the surfaces, in Moments with a bin for each level.
struct Triangulation {
  std::vector<double> levels;
  bool has_rims = true;            ///< Whether they reach the faces of the domain.
  std::optional<Series> series;    ///< If they are written,
  std::vector<std::string> names;  ///< with these fields: the level, and the columns from the third on.

  /// Makes the sink cut them, from whole fields or from the patches of a refined mesh.
  void attach_to(graph::Sink& sink) const;
};

}  // namespace flamebrush::analysis
