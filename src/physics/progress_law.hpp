#pragma once

#include "physics/frame.hpp"

namespace flamebrush::physics {

/// `progress.of` as a function of the mass fractions and T.
class ProgressLaw {
 public:
  /// With the names as this frame sees them.
  explicit ProgressLaw(const Frame& frame);
  /// For a setup that has `progress`, which `quantities` need not have.
  ProgressLaw(Quantities& quantities, const Progress& progress);

  /// Whether `of` rests on nothing but the state.
  bool is_of_state() const { return is_of_state_; }
  /// dc/dY_k for each species, and then dc/dT; none unless `of` is linear in these.
  std::optional<std::vector<double>> slopes() const;

  /// c = offset + slope Y_burnt
  struct Line {
    double offset = 0;
    double slope = 1;
    bool is_identity() const { return offset == 0 && slope == 1; }
  };
  /// Across the flame of a single-step model; none unless c is linear there.
  std::optional<Line> line(const chemistry::Description::SingleStep& step) const;

 private:
  using Lower = std::function<Value(const std::map<std::string, Value>&)>;
  ProgressLaw(graph::Graph& graph, const std::vector<std::string>& species, const Progress& progress,
              const Lower& lower);
  /// NaN unless `of` is arithmetic on these numbers: the mass fractions, and then T.
  double at(const std::vector<double>& state) const;

  const graph::Graph& graph_;
  const Progress& progress_;
  std::vector<graph::NodeId> symbols_;
  std::vector<graph::NodeId> steps_;  ///< In order, ending with `of`.
  bool is_of_state_ = true;
};

/// A single-step model's own progress variable Y_burnt, whatever ends `progress` gives to c.
Value model_progress(Frame& frame);

}  // namespace flamebrush::physics
