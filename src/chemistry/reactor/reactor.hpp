#pragma once

#include <functional>
#include <memory>
#include <span>

#include "chemistry/model.hpp"

namespace flamebrush::chemistry {

/// A step is accepted if the rms of error / (absolute + relative |value|) over T and Y is at most 1.
struct ReactorTolerances {
  double relative = 1e-6;
  double absolute = 1e-10;
};

/// Cells that react in place, each as an adiabatic reactor at constant pressure.
struct ReactorBatch {
  std::size_t size = 0;
  double pressure = 0;            ///< [Pa]
  double* temperature = nullptr;  ///< [K]
  Rows mass_fractions = nullptr;  ///< By species. The negative part of one is carried along unchanged.
  double* cost = nullptr;         ///< Optional output: each cell's work, in evaluations of its rates.
};

/// Integrates stiff chemistry with error control. Mass and elements are conserved to round-off, and a cell's
/// result and cost depend on that cell alone. It holds work arrays, so each thread needs its own.
class Reactor {
 public:
  /// Sees a cell after each of its steps: the time [s] since the call began, T [K] and the mass fractions.
  using Observer = std::function<void(std::size_t cell, double time, double temperature,
                                      std::span<const double> mass_fractions)>;

  /// The model must outlive the reactor.
  explicit Reactor(const Model& model, const ReactorTolerances& tolerances = {});
  Reactor(Reactor&& other) noexcept;
  Reactor& operator=(Reactor&& other) noexcept;
  ~Reactor();

  /// Advances every cell by `duration` [s]. Throws RunError for a state that cannot be integrated.
  void advance(const ReactorBatch& cells, double duration, const Observer& observer = {});

 private:
  class Integrator;
  std::unique_ptr<Integrator> integrator_;
};

}  // namespace flamebrush::chemistry
