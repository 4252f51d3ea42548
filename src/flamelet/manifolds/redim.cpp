// With the controls z held fixed at the nodes, the manifold Y(z) obeys
//
//     dY/dt = R(Y) - dY/dz R(z),   R(f) = omega_f / rho + D G_ab d2f/(da db),
//
// where a and b run over the nodes' indices, and G_ab = grad a . grad b. Its steady states are those of the
// REDIM equation, whatever the projection. Lines of constant enthalpy take implicit steps in turn.
#include "flamelet/manifolds/redim.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "flamelet/numerics/newton.hpp"

namespace flamebrush::flamelet {
namespace {

using Pair = std::array<double, 2>;

/// Central differences by the two indices.
struct Differences {
  Pair first;
  std::array<double, 3> second;  ///< aa, ab, bb

  Differences(const double* before, const double* line, const double* after, std::size_t i)
      : first{(line[i + 1] - line[i - 1]) / 2, (after[i] - before[i]) / 2},
        second{line[i + 1] - 2 * line[i] + line[i - 1],
               (after[i + 1] - after[i - 1] - before[i + 1] + before[i - 1]) / 4,
               after[i] - 2 * line[i] + before[i]} {}

  double diffusion(const std::array<double, 3>& tensor) const {
    return tensor[0] * second[0] + 2 * tensor[1] * second[1] + tensor[2] * second[2];
  }
};

/// The nodes, as lines of constant enthalpy.
struct Mesh {
  Mixture gas;
  const LinearForm& progress;
  std::vector<Solution> states;    ///< The mass fractions and T.
  std::vector<Solution> controls;  ///< The progress, the enthalpy, and the three products of their gradients.
  std::vector<double> peaks;       ///< Of the mass fractions.
};

/// The equations of one inner line, with its neighbours frozen and its ends pinned.
class Line final : public Problem {
 public:
  Line(const Mesh& mesh, std::size_t index)
      : mesh_(mesh), index_(index), n_species_(mesh.peaks.size()), components_(n_species_, {-1e-3, 1, 1e-9}) {
    components_.push_back({100, 6000, 1e-7});
    const Solution& controls = mesh.controls[index];
    for (std::size_t i = 1; i + 1 < controls.n_points(); ++i) {
      const auto of = [&](std::size_t c) {
        return Differences(mesh.controls[index - 1][c].data(), controls[c].data(),
                           mesh.controls[index + 1][c].data(), i);
      };
      Node node{of(0), of(1)};
      const Pair a = node.to_indices({1, 0});
      const Pair b = node.to_indices({0, 1});
      for (const int term : {0, 1, 2}) {
        const int p = term / 2;
        const int q = (term + 1) / 2;
        node.metric[term] = a[p] * a[q] * controls[2][i] + (a[p] * b[q] + b[p] * a[q]) * controls[3][i] +
                            b[p] * b[q] * controls[4][i];
      }
      nodes_.push_back(node);
    }
  }

  const std::vector<Component>& components() const override { return components_; }

  void residual(const Solution& solution, Coefficients coefficients, std::span<double> out) override {
    const std::size_t n = solution.n_points();
    const Solution all = with_rates(mesh_.gas, solution);
    if (coefficients == Coefficients::update) update_diffusivity(all);
    const Solution& stored = mesh_.states[index_];
    for (std::size_t at = 0; at < out.size(); ++at) out[at] = solution.values[at] - stored.values[at];
    chemical_squares = 0;
    for (std::size_t i = 1; i + 1 < n; ++i) {
      const auto source = [&](std::size_t k) { return all[n_species_ + 3 + k][i] / all[n_species_ + 1][i]; };
      double progress_source = 0;
      for (std::size_t k = 0; k < n_species_; ++k) progress_source += mesh_.progress.weights[k] * source(k);
      const Node& node = nodes_[i - 1];
      std::array<double, 3> tensor = node.metric;
      for (double& term : tensor) term *= diffusivity_[i];
      const auto drift = [&] {
        return node.to_indices(
            {progress_source + node.progress.diffusion(tensor), node.enthalpy.diffusion(tensor)});
      };
      // Where drift outweighs diffusion, this turns the central differences into upwind ones.
      Pair velocity = drift();
      tensor[0] = std::hypot(tensor[0], velocity[0] / 2);
      tensor[2] = std::hypot(tensor[2], velocity[1] / 2);
      velocity = drift();
      for (std::size_t k = 0; k < n_species_; ++k) {
        const Differences y(mesh_.states[index_ - 1][k].data(), solution[k].data(),
                            mesh_.states[index_ + 1][k].data(), i);
        out[k * n + i] =
            velocity[0] * y.first[0] + velocity[1] * y.first[1] - source(k) - y.diffusion(tensor);
        chemical_squares += std::pow(source(k) / mesh_.peaks[k], 2);
      }
      out[n_species_ * n + i] = all[all.n_components() - 1][i] - mesh_.controls[index_][1][i];
    }
  }

  void inertia(std::span<double> out) const override {
    const std::size_t n = diffusivity_.size();
    std::fill(out.begin(), out.end(), 0.0);
    for (std::size_t k = 0; k < n_species_; ++k) std::fill_n(&out[k * n + 1], n - 2, 1.0);
  }

  double chemical_squares = 0;  ///< The sum of the squared scaled sources, as of the last residual.

 private:
  struct Node {
    Differences progress, enthalpy;
    std::array<double, 3> metric{};  ///< G [1/m^2]

    /// The change of the indices that goes with a change of the controls.
    Pair to_indices(const Pair& change) const {
      const double across = change[1] / enthalpy.first[1];
      return {(change[0] - across * progress.first[1]) / progress.first[0], across};
    }
  };

  void update_diffusivity(const Solution& all) {
    diffusivity_.resize(all.n_points());
    std::vector<const double*> fractions;
    for (std::size_t k = 0; k < n_species_; ++k) fractions.push_back(all[k].data());
    std::vector<double*> rows(n_species_);
    rows[0] = diffusivity_.data();
    mesh_.gas.model->transport(
        {all.n_points(), all[n_species_ + 1].data(), all[n_species_].data(), fractions.data()},
        {.rho_diffusivity = rows.data()});
    for (std::size_t i = 0; i < all.n_points(); ++i) diffusivity_[i] /= all[n_species_ + 1][i];
  }

  const Mesh& mesh_;
  std::size_t index_;
  std::size_t n_species_;
  std::vector<Component> components_;
  std::vector<Node> nodes_;
  std::vector<double> diffusivity_;  ///< [m^2/s]
};

Mesh mesh_of(const Mixture& gas, const LinearForm& progress,
             const std::vector<GradientEstimate::Products>& gradients, const Manifold& manifold) {
  Mesh mesh{gas, progress};
  const std::size_t n = manifold.controls[1].nodes.size();
  const auto controls = manifold.controls_at_nodes();
  for (std::size_t line = 0; line < manifold.controls[0].nodes.size(); ++line) {
    const auto append = [&](Solution& solution, const auto& value) {
      for (std::size_t node = line * n; node < (line + 1) * n; ++node) solution.values.push_back(value(node));
    };
    Solution& states = mesh.states.emplace_back(Solution{manifold.controls[1].nodes, {}});
    Solution& given = mesh.controls.emplace_back(states);
    for (std::size_t c = 0; c <= gas.mass_fractions.size(); ++c)
      append(states, [&](std::size_t node) { return manifold.columns[c].values[node]; });
    for (const int c : {1, 0}) append(given, [&](std::size_t node) { return controls[c][node]; });
    for (const int term : {2, 1, 0}) append(given, [&](std::size_t node) { return gradients[node][term]; });
  }
  for (std::size_t k = 0; k < gas.mass_fractions.size(); ++k) {
    const std::vector<double>& values = manifold.columns[k].values;
    mesh.peaks.push_back(std::max(*std::max_element(values.begin(), values.end()), 1e-5));
  }
  return mesh;
}

double defect_of(const Mesh& mesh, std::deque<Line>& lines) {
  double squares = 0;
  double chemical_squares = 0;
  for (std::size_t j = 0; j < lines.size(); ++j) {
    Solution residuals = mesh.states[j + 1];
    lines[j].residual(mesh.states[j + 1], Coefficients::update, residuals.values);
    chemical_squares += lines[j].chemical_squares;
    for (std::size_t k = 0; k < mesh.peaks.size(); ++k) {
      for (const double residual : residuals[k]) squares += std::pow(residual / mesh.peaks[k], 2);
    }
  }
  return std::sqrt(squares / chemical_squares);
}

}  // namespace

Defects relax_to_redim(const Mixture& gas, const LinearForm& progress,
                       const std::vector<GradientEstimate::Products>& gradients, Manifold& manifold) {
  constexpr int most_sweeps = 2000;
  constexpr double longest_step = 1e-2;  // [s]
  Mesh mesh = mesh_of(gas, progress, gradients, manifold);
  std::deque<Line> lines;
  std::deque<Newton> solvers;
  for (std::size_t j = 1; j + 1 < mesh.states.size(); ++j) solvers.emplace_back(lines.emplace_back(mesh, j));
  std::vector<double> steps(lines.size(), 1e-7);

  const double first = defect_of(mesh, lines);
  Defects defects{first, first};
  for (int sweep = 1; sweep <= most_sweeps && !(defects.last < 1e-4 * first); ++sweep) {
    for (std::size_t count = 0; count < lines.size(); ++count) {
      const std::size_t j = sweep % 2 == 0 ? count : lines.size() - 1 - count;
      Solution line = mesh.states[j + 1];
      steps[j] = solvers[j].step(line, steps[j]) ? std::min(2 * steps[j], longest_step) : steps[j] / 8;
      mesh.states[j + 1] = std::move(line);
    }
    if (sweep % 10 == 0) defects.last = defect_of(mesh, lines);
  }

  for (std::size_t j = 1; j + 1 < mesh.states.size(); ++j) {
    const Solution all = with_rates(gas, mesh.states[j]);
    for (std::size_t c = 0; c < manifold.columns.size(); ++c) {
      for (std::size_t i = 1; i + 1 < all.n_points(); ++i)
        manifold.columns[c].values[j * all.n_points() + i] = all[c][i];
    }
  }
  return defects;
}

}  // namespace flamebrush::flamelet
