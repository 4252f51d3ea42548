#pragma once

#include <cstddef>
#include <vector>

namespace flamebrush::chemistry {

/// The LU factors of many matrices s I - J, one in each SIMD lane. There is no pivoting: a small pivot spoils
/// the integrator's error estimate, and the shorter step that follows enlarges s.
class ReactorMatrices {
 public:
  /// Room for `capacity` matrices, a multiple of 8, of `order` rows each.
  ReactorMatrices(std::size_t order, std::size_t capacity);

  /// Factors shifts[i] I - jacobians[i] for i < count. Each Jacobian is stored row after row.
  void factor(std::size_t count, const double* const* jacobians, const double* shifts);
  /// Solves in place. Entry v of right-hand side i is at [v * capacity + i].
  void solve(std::size_t count, double* sides);

 private:
  double* factors();

  std::size_t order_;
  std::size_t capacity_;
  std::vector<double> memory_;
};

}  // namespace flamebrush::chemistry
