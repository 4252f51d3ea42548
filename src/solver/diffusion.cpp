#include "solver/diffusion.hpp"

#include <cmath>

namespace flamebrush::solver {
namespace {

void add_to(const View& sum, const ConstView& part) {
  each_cell(
      part.box, [](double& total, double value) { total += value; }, sum, part);
}

/// The weight b_j of the second-order Runge-Kutta-Legendre scheme (Meyer, Balsara and Aslam 2014).
double legendre_weight(int j) { return j < 2 ? 1.0 / 3 : (j * j + j - 2.0) / (2.0 * j * (j + 1)); }

}  // namespace

Diffusion::Diffusion(const Problem& problem, const Mesh& mesh, const Boundaries& boundaries,
                     const FlowFields& flow, const std::array<FlowFields, 2>& stages, Timings& timings)
    : gas_(problem.gas),
      mesh_(mesh),
      boundaries_(boundaries),
      flow_(flow),
      stages_(stages),
      timings_(timings),
      change_(mesh.make_fields(flow.scalars.size())) {
  if (problem.uniform_gas || gas_.is_single_step()) return;
  coefficients_ = mesh.make_fields(flow.scalars.size());
  if (gas_.model().description().soret) soret_ = mesh.make_fields(flow.scalars.size() - 1);
  heat_capacity_ = mesh.make_field();
}

double Diffusion::evaluate_properties(const Box& tile, bool ahead) const {
  Workspace work(mesh_);
  const View density = work.copy_of(flow_.density.view(), tile);
  if (gas_.is_single_step())
    return gas_.rho_diffusivity() / *std::min_element(density.data, density.data + tile.n_cells());

  const std::size_t n_species = coefficients_.size() - 1;
  const Gas::Batch cells = gas_.batch(work, flow_.scalars, tile);
  for (std::size_t s = 0; ahead && s <= n_species; ++s)
    add_to({s < n_species ? cells.mass_fractions[s] : cells.temperature, tile}, change_[s].view().part(tile));
  const std::vector<double*> values = take_rows(work, n_species + 1, tile);
  const std::vector<double*> thermal = take_rows(work, soret_.size(), tile);
  gas_.model().transport(cells.with(density.data),
                         {.conductivity = values.back(),
                          .rho_diffusivity = values.data(),
                          .thermal_diffusion = thermal.empty() ? nullptr : thermal.data()});
  for (std::size_t s = 0; s <= n_species; ++s) coefficients_[s].write({values[s], tile});
  for (std::size_t k = 0; k < soret_.size(); ++k) soret_[k].write({thermal[k], tile});
  const View cp = gas_.heat_capacity(work, cells, tile);
  heat_capacity_.write(cp);

  const View largest(values.back(), tile);
  each_cell(
      tile, [](double& most, double c) { most /= c; }, largest, cp);
  for (std::size_t k = 0; k < n_species; ++k)
    each_cell(
        tile, [](double& most, double own) { most = most > own ? most : own; }, largest,
        View(values[k], tile));
  each_cell(
      tile, [](double& most, double rho) { most /= rho; }, largest, density);
  return *std::max_element(largest.data, largest.data + tile.n_cells());
}

void Diffusion::update_properties(bool ahead) {
  if (ahead && gas_.is_single_step()) return;
  Stopwatch watch;
  largest_diffusivity_ = mesh_.reduce(0, 1, [&](const Box& tile, std::span<double> found) {
    found[0] = evaluate_properties(tile, ahead);
  })[0];
  mesh_.fill_ghosts(coefficients_);
  mesh_.fill_ghosts(soret_);
  timings_["transport properties"] += watch.lap();
}

// With g_k = -j_k = rho D_k (grad Y_k + Y_k grad W / W) + D^T_k grad T / T - Y_k (the sum of these), a
// species gains div g_k, and rho cp T gains div(lambda grad T) + sum of cp_k g_k . grad T.
void Diffusion::add_mixture_fluxes(int axis, const Fields& scalars, const std::vector<View>& sums) const {
  const chemistry::Description& description = gas_.model().description();
  const std::size_t n_species = description.species.size();
  const Box& tile = sums[0].box;
  Workspace work(mesh_);
  const Box faces = work.faces_for(axis, tile);
  const auto zeros = [&] {
    const View values = work.take(faces);
    fill(values, 0);
    return values;
  };
  const View temperature = work.to_face(axis, scalars.back().view(), faces);
  const View temperature_slope = work.first_at_face(axis, scalars.back().view(), faces);

  std::vector<View> fractions;
  std::vector<View> fluxes;
  const View moles = zeros();
  const View mass_slope = zeros();  // grad W / W
  for (std::size_t k = 0; k < n_species; ++k) {
    fractions.push_back(work.to_face(axis, scalars[k].view(), faces));
    fluxes.push_back(work.first_at_face(axis, scalars[k].view(), faces));
    const auto count = [per_mass = 1 / description.species[k].molar_mass](double& n, double& slope, double y,
                                                                          double dy) {
      n += per_mass * y;
      slope -= per_mass * dy;
    };
    each_cell(faces, count, moles, mass_slope, fractions[k], fluxes[k]);
  }
  each_cell(
      faces,
      [share = description.mass_fraction_driven ? 0.0 : 1.0](double& slope, double n) { slope *= share / n; },
      mass_slope, moles);

  const View total = zeros();
  for (std::size_t k = 0; k < n_species; ++k) {
    Workspace inner(mesh_);
    const auto drive = [](double& g, double& sum, double rho_d, double y, double slope) {
      g = rho_d * (g + y * slope);
      sum += g;
    };
    each_cell(faces, drive, fluxes[k], total, inner.to_face(axis, coefficients_[k].view(), faces),
              fractions[k], mass_slope);
    if (soret_.empty()) continue;
    const auto add_soret = [](double& g, double& sum, double coefficient, double t, double slope) {
      const double flux = coefficient * slope / t;
      g += flux;
      sum += flux;
    };
    each_cell(faces, add_soret, fluxes[k], total, inner.to_face(axis, soret_[k].view(), faces), temperature,
              temperature_slope);
  }

  const std::vector<double*> heat_capacities = take_rows(work, n_species, faces);
  gas_.model().thermo(faces.n_cells(), temperature.data, {.heat_capacity = heat_capacities.data()});
  const View heating = zeros();
  for (std::size_t k = 0; k < n_species; ++k) {
    Workspace inner(mesh_);
    const auto correct = [](double& g, double& heat, double y, double sum, double cp) {
      g -= y * sum;
      heat += cp * g;
    };
    each_cell(faces, correct, fluxes[k], heating, fractions[k], total, View(heat_capacities[k], faces));
    add_to(sums[k], inner.first_from_face(axis, fluxes[k], tile));
  }
  const View conduction = work.to_face(axis, coefficients_.back().view(), faces);
  const auto with_slope = [](double& flux, double& heat, double slope) {
    flux *= slope;
    heat *= slope;
  };
  each_cell(faces, with_slope, conduction, heating, temperature_slope);
  add_to(sums.back(), work.first_from_face(axis, conduction, tile));
  add_to(sums.back(), work.from_face(axis, heating, tile));
}

std::vector<View> Diffusion::rates_of(Workspace& work, const Fields& scalars, const Box& tile) const {
  std::vector<View> rates;
  for (std::size_t s = 0; s < scalars.size(); ++s) fill(rates.emplace_back(work.take(tile)), 0);
  for (int axis = 0; axis < mesh_.n_dimensions(); ++axis) {
    if (gas_.is_single_step()) {
      Workspace inner(mesh_);
      const View slope = inner.first_at_face(axis, scalars[0].view(), inner.faces_for(axis, tile));
      add_to(rates[0], inner.first_from_face(axis, slope, tile));
    } else {
      add_mixture_fluxes(axis, scalars, rates);
    }
  }
  const double factor = gas_.is_single_step() ? gas_.rho_diffusivity() : 1;
  for (const View& rate : rates)
    each_cell(
        tile, [=](double& value, double rho) { value *= factor / rho; }, rate, flow_.density.view());
  if (!gas_.is_single_step())
    each_cell(
        tile, [](double& value, double cp) { value /= cp; }, rates.back(), heat_capacity_.view());
  return rates;
}

void Diffusion::add_rates(const Fields& rates) const {
  mesh_.each_tile([&](const Box& tile) {
    Workspace work(mesh_);
    const std::vector<View> own = rates_of(work, flow_.scalars, tile);
    for (std::size_t s = 0; s < own.size(); ++s) add_to(rates[s].view(), own[s]);
  });
}

void Diffusion::advance(double duration) const {
  Stopwatch watch;
  // s stages are stable while duration times the largest eigenvalue is at most (s^2 + s - 2)/2.
  const double stiffness = 1.05 * duration * largest_diffusivity_ * mesh_.stiffness();
  const int n_stages = std::max(2, static_cast<int>(std::ceil((std::sqrt(9 + 8 * stiffness) - 1) / 2)));
  const double unit = 4 * duration / (n_stages * n_stages + n_stages - 2);
  const auto values_at = [&](int j) -> const Fields& {
    return j <= 0 || j == n_stages ? flow_.scalars : stages_[j % 2].scalars;
  };
  for (int j = 1; j <= n_stages; ++j) {
    const double mu = (2.0 * j - 1) / j * legendre_weight(j) / legendre_weight(j - 1);
    const double nu = -(j - 1.0) / j * legendre_weight(j) / legendre_weight(j - 2);
    const double lag = 1 - legendre_weight(j - 1);
    const auto first = [=](double& q, double& first_rate, double start, double rate) {
      q = start + unit / 3 * rate;
      first_rate = rate;
    };
    const auto later = [=, is_last = j == n_stages](double& q, double& first_rate, double start, double rate,
                                                    double previous, double earlier) {
      const double change =
          mu * (previous - start + unit * (rate - lag * first_rate)) + nu * (earlier - start);
      q = start + change;
      first_rate = is_last ? change : first_rate;
    };
    mesh_.each_tile([&](const Box& tile) {
      Workspace work(mesh_);
      const std::vector<View> rates = rates_of(work, values_at(j - 1), tile);
      for (std::size_t s = 0; s < rates.size(); ++s) {
        const auto at = [&](int stage) { return values_at(stage)[s].view(); };
        if (j == 1) {
          each_cell(tile, first, at(j), change_[s].view(), at(0), rates[s]);
        } else {
          each_cell(tile, later, at(j), change_[s].view(), at(0), rates[s], at(j - 1), at(j - 2));
        }
      }
    });
    if (j < n_stages) boundaries_.fill_scalars(values_at(j));
  }
  timings_["diffusion"] += watch.lap();
}

}  // namespace flamebrush::solver
