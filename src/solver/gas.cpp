#include "solver/gas.hpp"

#include "core/units.hpp"

namespace flamebrush::solver {

std::vector<double*> take_rows(Workspace& work, std::size_t count, const Box& box) {
  std::vector<double*> rows(count);
  for (double*& row : rows) row = work.take(box).data;
  return rows;
}

Gas::Gas(std::shared_ptr<const chemistry::Model> model, double pressure, double temperature,
         const std::vector<double>& mass_fractions)
    : model_(std::move(model)), pressure_(pressure), fresh_(scalars_of(temperature, mass_fractions)) {
  const std::vector<chemistry::Species>& species = model_->description().species;
  double moles = 0;
  std::vector<const double*> rows;
  for (std::size_t k = 0; k < species.size(); ++k) {
    moles += mass_fractions[k] / species[k].molar_mass;
    rows.push_back(&mass_fractions[k]);
    scalars_.push_back({"Y_" + species[k].name, "1"});
  }
  fresh_density_ = pressure / (gas_constant * temperature * moles);
  std::vector<double*> diffusivities(species.size());
  diffusivities[0] = &rho_diffusivity_;
  model_->transport({1, &fresh_density_, &temperature, rows.data()},
                    {.viscosity = &fresh_viscosity_, .rho_diffusivity = diffusivities.data()});
  if (is_single_step()) {
    scalars_ = {{"c", "1"}};
  } else {
    scalars_.push_back({"T", "K"});
    bath_ = std::max_element(mass_fractions.begin(), mass_fractions.end()) - mass_fractions.begin();
  }
}

std::vector<double> Gas::scalars_of(double temperature, const std::vector<double>& mass_fractions) const {
  if (is_single_step()) return {mass_fractions[1]};
  std::vector<double> values = mass_fractions;
  values.push_back(temperature);
  return values;
}

std::vector<double> Gas::scalars_at(const flamelet::Flamelet& flame, double place) const {
  const std::vector<double>& x = flame.x;
  const Index above = std::upper_bound(x.begin() + 1, x.end() - 1, place) - x.begin();
  const double share = std::clamp((place - x[above - 1]) / (x[above] - x[above - 1]), 0.0, 1.0);
  const auto value = [&](const std::vector<double>& f) {
    return f[above - 1] + share * (f[above] - f[above - 1]);
  };
  std::vector<double> mass_fractions;
  for (const std::vector<double>& species : flame.mass_fractions) mass_fractions.push_back(value(species));
  return scalars_of(value(flame.temperature), mass_fractions);
}

View Gas::specific_volume(Workspace& work, const Fields& scalars, const Box& box) const {
  const chemistry::Description& description = model_->description();
  const View volume = work.take(box);
  if (const auto& ends = description.single_step) {
    const double fresh = 1 / fresh_density_;
    const double gain = fresh * (ends->burnt_temperature / ends->unburnt_temperature - 1);
    each_cell(
        box, [=](double& v, double c) { v = fresh + gain * c; }, volume, scalars[0].view());
    return volume;
  }
  fill(volume, 0);
  for (std::size_t k = 0; k < description.species.size(); ++k) {
    const double factor = gas_constant / (pressure_ * description.species[k].molar_mass);
    each_cell(
        box, [=](double& v, double y, double t) { v += factor * y * t; }, volume, scalars[k].view(),
        scalars.back().view());
  }
  return volume;
}

Gas::Batch Gas::batch(Workspace& work, const std::vector<double*>& scalars, Index size) const {
  const auto n = static_cast<std::size_t>(size);
  const auto& ends = model_->description().single_step;
  if (!ends) return {n, scalars.back(), {scalars.begin(), scalars.end() - 1}};
  const Box line = Box::of_shape({1, 1, size});
  const View temperature = work.take(line);
  const View fresh = work.take(line);
  const auto expand = [cold = ends->unburnt_temperature, hot = ends->burnt_temperature](double& t, double& y,
                                                                                        double c) {
    t = cold + (hot - cold) * c;
    y = 1 - c;
  };
  each_cell(line, expand, temperature, fresh, View(scalars[0], line));
  return {n, temperature.data, {fresh.data, scalars[0]}};
}

Gas::Batch Gas::batch(Workspace& work, const Fields& scalars, const Box& box) const {
  std::vector<double*> rows;
  for (const Field& scalar : scalars) rows.push_back(work.copy_of(scalar.view(), box).data);
  return batch(work, rows, box.n_cells());
}

View Gas::heat_capacity(Workspace& work, const Batch& cells, const Box& box) const {
  const View mixture = work.take(box);
  const std::vector<double*> own = take_rows(work, cells.mass_fractions.size(), box);
  model_->thermo(cells.size, cells.temperature, {.heat_capacity = own.data()});
  fill(mixture, 0);
  for (std::size_t k = 0; k < own.size(); ++k) {
    each_cell(
        box, [](double& sum, double y, double cp) { sum += y * cp; }, mixture,
        View(cells.mass_fractions[k], box), View(own[k], box));
  }
  return mixture;
}

void Gas::add_reaction(const Mesh& mesh, const Field& density, const Fields& scalars, const Box& box,
                       const Fields& rates) const {
  Workspace work(mesh);
  const Batch cells = batch(work, scalars, box);
  const View rho = work.copy_of(density.view(), box);
  const View heat = work.take(box);
  std::vector<double*> sources = take_rows(work, cells.mass_fractions.size(), box);
  model_->rates(cells.with(rho.data), {.net = sources.data(), .heat_release = heat.data});
  if (is_single_step()) {
    sources = {sources[1]};
  } else {
    each_cell(
        box, [](double& q, double cp) { q /= cp; }, heat, heat_capacity(work, cells, box));
    sources.push_back(heat.data);
  }
  for (std::size_t s = 0; s < sources.size(); ++s) {
    each_cell(
        box, [](double& rate, double source, double r) { rate += source / r; }, rates[s].view(),
        View(sources[s], box), rho);
  }
}

}  // namespace flamebrush::solver
