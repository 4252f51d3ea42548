#pragma once

#include "analysis/study.hpp"

namespace flamebrush::analysis {

/// Pictures of captured fields: their middle plane, or their line if they have one dimension, at no more than
/// a screen's resolution. Of several snapshots, the last is kept.
class Slices : public statistics::Accumulator {
 public:
  /// For the first few of `n_fields` on this grid.
  Slices(const Grid& grid, std::size_t n_fields);

  /// Takes the pixels that lie in `cells` of some fields' grid, or in those of them where `owned` is not 0.
  void paint(const Grid& grid, const std::vector<Field>& fields, const Box& cells,
             const ConstView* owned = nullptr);
  /// Gathers them on the first rank. Collective.
  void finish(const Communicator& comm, double time);
  /// Adds a figure of each field to the report.
  void show(const Study& study, const std::vector<Variable>& variables) const;

  std::unique_ptr<Accumulator> fresh() const override { return std::make_unique<Slices>(grid_, n_fields_); }
  std::string signature() const override;
  void add(const statistics::Samples&) override {}
  void merge(std::span<const double> other) override;
  std::span<const double> state() const override { return state_; }
  std::size_t max_state_size() const override { return 1 + (n_fields_ * n_pixels() + 1) / 2; }

 private:
  std::size_t n_pixels() const { return cells_[0].size() * cells_[1].size(); }

  Grid grid_;
  std::size_t n_fields_;
  std::array<int, 3> axes_{0, 1, 2};         ///< Across the picture, up it, and normal to it.
  std::array<std::vector<Index>, 2> cells_;  ///< Under each column and each row of pixels.
  std::vector<float> painted_;               ///< By field, on this rank, until `finish`.
  std::vector<double> state_;                ///< Empty, or the time and then the pixels in single precision.
};

}  // namespace flamebrush::analysis
