#pragma once

#include <array>

#include "core/settings.hpp"
#include "flamelet/manifolds/states.hpp"

namespace flamebrush::flamelet {

/// The mean products of the gradients of two controls a and b, at a manifold's nodes.
class GradientEstimate {
 public:
  /// grad a . grad a, grad a . grad b and grad b . grad b
  using Products = std::array<double, 3>;

  /// `forms` are the manifold's controls, and `gas` gives the model.
  GradientEstimate(const Manifold& manifold, std::vector<LinearForm> forms, Mixture gas);

  /// A profile with the components of with_rates().
  void add(const Solution& profile);
  /// Every snapshot of a dataset that holds T and the mass fractions: a path, or the keys of `input:`.
  void add(const Setting& dataset);

  /// The share of the nodes that samples have reached.
  double coverage() const;
  /// By node. Those without samples get the mean of their neighbours.
  std::vector<Products> means() const;

 private:
  /// `values` holds each control on `reach`, a box of the grid around `cells`.
  void add(const Grid& grid, const Box& cells, const Box& reach,
           const std::vector<std::vector<double>>& values);

  Normalisation normalisation_;
  std::vector<std::vector<double>> axes_;
  std::vector<LinearForm> forms_;
  Mixture gas_;
  std::vector<Products> sums_;
  std::vector<double> weights_;
};

}  // namespace flamebrush::flamelet
