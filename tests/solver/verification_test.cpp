#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "core/threads.hpp"
#include "core/units.hpp"
#include "solver/solver.hpp"

namespace flamebrush::solver {
namespace {

using std::numbers::pi;

/// Three species alike, with no reaction and no molecular transport, such that rho T = 1 at 1 Pa.
class InertGas final : public chemistry::Model {
 public:
  InertGas() { description_.species = {{"A", gas_constant}, {"B", gas_constant}, {"bath", gas_constant}}; }
  const chemistry::Description& description() const override { return description_; }
  void thermo(std::size_t size, const double*, const chemistry::SpeciesThermo& out) const override {
    set(out.heat_capacity, size, 1);
    set(out.enthalpy, size, 0);
  }
  void rates(const chemistry::StateBatch& state, const chemistry::Rates& out) const override {
    set(out.net, state.size, 0);
    if (out.heat_release != nullptr) std::fill_n(out.heat_release, state.size, 0);
  }
  void transport(const chemistry::StateBatch& state, const chemistry::Transport& out) const override {
    set(out.rho_diffusivity, state.size, 0);
    for (double* row : {out.viscosity, out.conductivity}) {
      if (row != nullptr) std::fill_n(row, state.size, 0);
    }
  }

 private:
  static void set(chemistry::Rows rows, std::size_t size, double value) {
    for (std::size_t k = 0; k < 3; ++k) {
      if (double* row = chemistry::wanted(rows, k)) std::fill_n(row, size, value);
    }
  }
  chemistry::Description description_;
};

Grid periodic_square(Index n, double length) {
  const double spacing = length / static_cast<double>(n);
  const Axis axis = Axis::uniform(n, spacing / 2, spacing, true);
  return {{axis, axis, Axis()}};
}

void run_to(Solver& solver, double end) {
  while (solver.state().clock.time < end) solver.step(end);
  solver.synchronise();
}

/// The manufactured flow of Trisjono 2016, eq. 3.21-3.28, on one of its periods.
struct Manufactured {
  static constexpr double uniform_fraction = 0.2;
  double time;

  double wave(double x, double y) const { return std::cos(pi * (x - time)) * std::cos(pi * (y - time)); }
  double root_density(double x, double y) const { return 1 + 0.1 * wave(x, y); }
  double u(double x, double y) const {
    return 1 - std::cos(pi * (x - time)) * std::sin(pi * (y - time)) / root_density(x, y);
  }
  double v(double x, double y) const { return 2 - u(y, x); }

  /// Calls visit(quantity, the solver's value, the exact one) in each cell: u, v, Y_A, Y_B, the bath, T and
  /// rho.
  template <class Visit>
  void compare(const Mesh& mesh, const FlowFields& flow, const Visit& visit) const {
    each_index(mesh.block(), [&](Index i, Index j, Index) {
      const double x = mesh.grid()[0][i];
      const double y = mesh.grid()[1][j];
      const double half = mesh.spacing() / 2;
      const double fraction = 0.2 + 0.1 * wave(x, y);
      const double density = std::pow(root_density(x, y), 2);
      visit(0, flow.velocity[0].view()(i, j, 0), u(x + half, y));
      visit(1, flow.velocity[1].view()(i, j, 0), v(x, y + half));
      const double scalars[] = {fraction, uniform_fraction, 1 - fraction - uniform_fraction, 1 / density};
      for (int s = 0; s < 4; ++s) visit(2 + s, flow.scalars[s].view()(i, j, 0), scalars[s]);
      visit(6, flow.density.view()(i, j, 0), density);
    });
  }
};

/// The rms errors at t = 0.1, in the order of Manufactured::compare; of Y_B, the largest.
std::array<double, 7> manufactured_errors(Index n, int order, double step) {
  set_n_threads(1);
  Solver solver({.grid = periodic_square(n, 2),
                 .gas = Gas(std::make_shared<InertGas>(), 1, 1, {0.2, 0.2, 0.6}),
                 .order = order,
                 .max_step = step},
                {});
  Manufactured{0}.compare(solver.mesh(), solver.state().flow,
                          [](int, double& value, double exact) { value = exact; });
  solver.start();
  run_to(solver, 0.1);
  std::array<double, 7> errors{};
  Manufactured{0.1}.compare(solver.mesh(), solver.state().flow, [&](int q, double value, double exact) {
    const double square = std::pow(value - exact, 2);
    errors[q] = q == 3 ? std::max(errors[q], square) : errors[q] + square / static_cast<double>(n * n);
  });
  for (double& error : errors) error = std::sqrt(error);
  return errors;
}

TEST(ManufacturedFlow, ConvergesAtTheDesignOrderInSpaceAndKeepsAUniformScalar) {
  for (const int order : {2, 4, 6}) {
    const double step = order == 6 ? 4e-4 : 1e-3;
    const auto coarse = manufactured_errors(20, order, step);
    const auto fine = manufactured_errors(40, order, step);
    const auto measured = [&](int q) { return std::log2(coarse[q] / fine[q]); };
    fmt::print("order {}: u {:.2f}, Y_A {:.2f}, rho {:.2f}; uniform to {:.1e}\n", order, measured(0),
               measured(2), measured(6), fine[3]);
    // The velocity feels the density, which follows the fifth-order convection of T.
    for (const int q : {0, 1, 2, 5, 6}) EXPECT_GT(measured(q), std::min(order, 5) - 0.3) << q;
    EXPECT_LT(std::max(coarse[3], fine[3]), 1e-12);
  }
}

TEST(ManufacturedFlow, ConvergesAtSecondOrderInTime) {
  const auto coarse = manufactured_errors(64, 6, 0.005);
  const auto fine = manufactured_errors(64, 6, 0.0025);
  fmt::print("in time: u {:.2f}\n", std::log2(coarse[0] / fine[0]));
  EXPECT_GT(std::log2(coarse[0] / fine[0]), 1.8);
}

/// Hydrogen that burns in one reaction, with round properties.
std::shared_ptr<const chemistry::Model> simple_hydrogen() {
  std::string text =
      "phases: [{name: gas, thermo: ideal-gas, elements: [H, O, N], species: all, kinetics: gas}]\n"
      "reactions: [{equation: 2 H2 + O2 => 2 H2O, rate-constant: {A: 1e12, b: 0, Ea: 6e7}}]\nspecies:\n";
  const auto add = [&](const char* name, const char* atoms, double enthalpy, double diameter) {
    text += fmt::format(
        "- {{name: {}, composition: {{{}}}, transport: {{model: gas, geometry: linear, diameter: {}, "
        "well-depth: 80}},\n"
        "   thermo: {{model: NASA7, temperature-ranges: [200, 4000], data: [[3.5, 2e-4, 0, 0, 0, {}, "
        "0]]}}}}\n",
        name, atoms, diameter, enthalpy);
  };
  add("H2", "H: 2", -1000, 2.9);
  add("O2", "O: 2", -1000, 3.5);
  add("H2O", "H: 2, O: 1", -30000, 2.6);
  add("N2", "N: 2", -1000, 3.6);
  return chemistry::make_model(Setting::parse("{soret: true}", "test"), {.mechanism_text = text});
}

TEST(ReactingFlow, ConservesMassAndElementsToRoundOff) {
  set_n_threads(1);
  const auto model = simple_hydrogen();
  Solver solver({.grid = periodic_square(24, 1e-3), .gas = Gas(model, 1e5, 600, {0.01, 0.23, 0, 0.76})}, {});
  const Mesh& mesh = solver.mesh();
  const FlowFields& flow = solver.state().flow;
  solver.randomise_velocity(5, 2e-4, 1);
  each_index(mesh.block(), [&](Index i, Index j, Index) {
    const double hot =
        std::pow(std::sin(pi * static_cast<double>(i) / 24) * std::sin(pi * static_cast<double>(j) / 24), 2);
    const double values[] = {0.01 - 0.005 * hot, 0.23, 0.05 * hot, 0.76 - 0.045 * hot, 600 + 900 * hot};
    for (int s = 0; s < 5; ++s) flow.scalars[s].view()(i, j, 0) = values[s];
  });
  solver.start();
  // Moles of H, O and N; the mass; and the mass of water.
  const auto totals = [&] {
    std::array<double, 5> sums{};
    for (std::size_t k = 0; k < 4; ++k) {
      const chemistry::Species& species = model->description().species[k];
      double mass = 0;
      scan_cells(
          mesh.block(), [&](double rho, double y) { mass += rho * y; }, flow.density.view(),
          flow.scalars[k].view());
      for (std::size_t e = 0; e < 3; ++e) sums[e] += mass / species.molar_mass * species.atoms[e];
      sums[3] += mass;
      if (species.name == "H2O") sums[4] = mass;
    }
    return sums;
  };
  const auto before = totals();
  run_to(solver, 3e-5);
  const auto after = totals();
  for (int i = 0; i < 4; ++i) EXPECT_NEAR(after[i] / before[i], 1, 1e-13);
  EXPECT_GT(after[4] / before[4], 1.05);
  EXPECT_GT(solver.state().clock.step, 20);
}

}  // namespace
}  // namespace flamebrush::solver
