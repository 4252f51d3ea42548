#pragma once

#include "io/readers/openfoam/list.hpp"

namespace flamebrush::io::openfoam {

/// The file `faces`, as a faceList or a faceCompactList, read in batches.
class FaceList {
 public:
  /// `label_type` serves a binary faceList, whose labels' width cannot be told.
  FaceList(const Extent& file, const std::optional<NumberType>& label_type);

  Index size() const { return size_; }
  /// The next faces: the count of each one's points, and those points one after another.
  void read(std::span<Label> counts, std::vector<Label>& points);
  void finish();

 private:
  Label checked(Index n_points) const;

  Scanner scanner_;
  std::optional<NumberType> label_type_;
  std::optional<List> offsets_;
  std::optional<List> labels_;
  Index size_ = 0;
  Label offset_ = 0;
};

}  // namespace flamebrush::io::openfoam
