#pragma once

#include <complex>

#include "solver/state.hpp"

namespace flamebrush::solver {

/// The acceleration power * u_f / (2 k_f), where u_f is the solenoidal part of the fresh gas's velocity in
/// the lowest modes and k_f its energy (Nilsson 2019, eq. 3.4). Waves that hold less than their share of it
/// get a larger gain, at the same total power.
class Forcing {
 public:
  Forcing(const Problem& problem, const Mesh& mesh);

  /// By component; empty if the problem has no forcing.
  const Fields& acceleration() const { return acceleration_; }
  /// Computes it for a flow and a power [W/kg]. Collective.
  void update(const FlowFields& flow, double power);
  /// Corrects the clock's power after a step, from the intensity u' [m/s] that it left.
  void steer(double intensity, Clock& clock) const;

 private:
  using Complex = std::complex<double>;
  using Amplitudes = std::vector<std::array<Complex, 3>>;  ///< By mode and component.

  /// exp(i k x) for `n` waves along an axis, at the points of a velocity component.
  Complex phase(int component, int axis, int n, Index index) const;
  Amplitudes analyse(const FlowFields& flow) const;
  void synthesise(const Amplitudes& amplitudes) const;

  const Problem& problem_;
  const Mesh& mesh_;
  int most_waves_ = 0;
  std::vector<std::array<int, 3>> modes_;     ///< One of each opposite pair, and none with waves down z.
  std::vector<std::vector<Complex>> phases_;  ///< exp(i k x) at each half cell, from -most_waves_ waves up.
  std::vector<std::vector<double>> rows_;     ///< cos and sin along z: [component is z][waves][cos, sin].
  Fields acceleration_;
};

}  // namespace flamebrush::solver
