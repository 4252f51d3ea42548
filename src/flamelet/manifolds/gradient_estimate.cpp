#include "flamelet/manifolds/gradient_estimate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/boxes.hpp"
#include "io/dataset/dataset.hpp"
#include "numerics/stencil.hpp"

namespace flamebrush::flamelet {
namespace {

numerics::Stencil derivative(const Axis& axis) {
  return {axis.with_periodic(false), numerics::StencilKind::first, 4};
}

/// The names under which a snapshot holds the mass fractions and T.
std::vector<std::string> stored_state(const Snapshot& snapshot, const chemistry::Description& description) {
  std::vector<std::string> names(description.species.size() + 1);
  for (const Variable& variable : snapshot.variables()) {
    if (variable.name == "T") names.back() = variable.name;
    if (!variable.name.starts_with("Y_")) continue;
    if (const auto species = find_species(variable.name.substr(2), description))
      names[*species] = variable.name;
  }
  if (const std::size_t c = std::find(names.begin(), names.end(), "") - names.begin(); c < names.size()) {
    throw InputError(fmt::format("the dataset holds no {}. Give one with T and every mass fraction of {}.",
                                 tabulated_variables(description)[c].name, description.name));
  }
  return names;
}

}  // namespace

GradientEstimate::GradientEstimate(const Manifold& manifold, std::vector<LinearForm> forms, Mixture gas)
    : normalisation_(manifold),
      axes_(manifold.axes()),
      forms_(std::move(forms)),
      gas_(std::move(gas)),
      sums_(manifold.n_nodes()),
      weights_(manifold.n_nodes()) {}

void GradientEstimate::add(const Solution& profile) {
  const Grid grid{{Axis::from_points(profile.x)}};
  add(grid, grid.box(), grid.box(), {forms_[0](profile), forms_[1](profile)});
}

void GradientEstimate::add(const Setting& dataset) {
  Setting input;
  if (dataset.is_map()) {
    input = dataset;
  } else {
    input.set("path", dataset);
  }
  const auto data = io::open_dataset(input);
  for (std::size_t index = 0; index < data->info().labels.size(); ++index) {
    const auto snapshot = data->snapshot(index);
    const Grid& grid = snapshot->grid();
    const auto names =
        at_place(dataset.place(), [&] { return stored_state(*snapshot, gas_.model->description()); });
    const Tiling tiles(grid.box(), grid[2].size() > 1 ? Index3{32, 32, 32} : Index3{256, 256, 1});
    for (Index tile = 0; tile < tiles.size(); ++tile) {
      Box reach = tiles[tile];
      for (int axis = 0; axis < 3; ++axis) {
        if (grid[axis].size() > 1) reach[axis] = derivative(grid[axis]).reach(reach[axis]);
      }
      Solution states{std::vector<double>(reach.n_cells()),
                      std::vector<double>(reach.n_cells() * names.size())};
      for (std::size_t c = 0; c < names.size(); ++c) snapshot->read(names[c], {states[c].data(), reach});
      states = with_rates(gas_, states);
      add(grid, tiles[tile], reach, {forms_[0](states), forms_[1](states)});
    }
  }
  if (coverage() == 0)
    dataset.fail("no state of this dataset lies in the manifold. Give one of the same mixture.");
}

void GradientEstimate::add(const Grid& grid, const Box& cells, const Box& reach,
                           const std::vector<std::vector<double>>& values) {
  const auto n = static_cast<std::size_t>(cells.n_cells());
  std::vector<std::vector<double>> work(2, std::vector<double>(n));
  std::vector<Products> products(n);
  for (int axis = 0; axis < 3; ++axis) {
    if (grid[axis].size() == 1) continue;
    for (const int c : {0, 1})
      derivative(grid[axis]).apply(axis, {values[c].data(), reach}, {work[c].data(), cells});
    for (std::size_t i = 0; i < n; ++i) {
      for (const int term : {0, 1, 2}) products[i][term] += work[term / 2][i] * work[(term + 1) / 2][i];
    }
  }
  for (const int c : {0, 1}) copy(ConstView(values[c].data(), reach), View(work[c].data(), cells));
  std::vector<std::vector<double>> coordinates = work;
  std::vector<double> excess(n);
  normalisation_.apply(n, rows_of(work).data(), rows_of(coordinates).data(), excess.data());

  // A sample is shared among the four nodes around it.
  for (std::size_t i = 0; i < n; ++i) {
    if (!(excess[i] < 0.01) || !std::isfinite(products[i][1] + coordinates[1][i])) continue;
    std::array<std::size_t, 2> first{};
    std::array<double, 2> share{};
    for (const int c : {0, 1}) {
      const std::vector<double>& nodes = axes_[c];
      first[c] = std::upper_bound(nodes.begin(), nodes.end() - 1, coordinates[c][i]) - nodes.begin() - 1;
      share[c] = (coordinates[c][i] - nodes[first[c]]) / (nodes[first[c] + 1] - nodes[first[c]]);
    }
    for (const int a : {0, 1}) {
      for (const int b : {0, 1}) {
        const std::size_t node = (first[0] + a) * axes_[1].size() + first[1] + b;
        const double weight = (a == 1 ? share[0] : 1 - share[0]) * (b == 1 ? share[1] : 1 - share[1]);
        weights_[node] += weight;
        for (const int term : {0, 1, 2}) sums_[node][term] += weight * products[i][term];
      }
    }
  }
}

double GradientEstimate::coverage() const {
  return static_cast<double>(
             std::count_if(weights_.begin(), weights_.end(), [](double weight) { return weight > 0; })) /
         static_cast<double>(weights_.size());
}

std::vector<GradientEstimate::Products> GradientEstimate::means() const {
  std::vector<Products> means = sums_;
  for (std::size_t node = 0; node < means.size(); ++node) {
    for (double& term : means[node]) term = weights_[node] > 0 ? term / weights_[node] : 0;
  }
  const std::size_t n = axes_[1].size();
  for (std::size_t sweep = 0; sweep < means.size(); ++sweep) {
    for (std::size_t node = 0; node < means.size(); ++node) {
      if (weights_[node] > 0) continue;
      const std::array neighbours{node >= n ? node - n : node, node + n < means.size() ? node + n : node,
                                  node % n > 0 ? node - 1 : node, node % n + 1 < n ? node + 1 : node};
      Products mean{};
      for (const std::size_t neighbour : neighbours) {
        for (const int term : {0, 1, 2}) mean[term] += means[neighbour][term] / 4;
      }
      means[node] = mean;
    }
  }
  return means;
}

}  // namespace flamebrush::flamelet
