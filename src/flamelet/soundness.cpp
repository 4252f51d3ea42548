#include "flamelet/soundness.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "flamebrush/core/error.hpp"
#include "flamelet/flames/mixture.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr double usual_peclet = 3;
constexpr double most_end_slope = 0.04;  // Of the steepest.

/// What the thickness is measured on.
const std::vector<double>& marker_of(const Flamelet& flame) {
  return flame.model->description().single_step ? flame.mass_fractions[1] : flame.temperature;
}

/// S_L delta_th over the thermal diffusivity, halfway through the flame; NaN without transport data.
double peclet_number(const Flamelet& flame) {
  const std::vector<double>& marker = marker_of(flame);
  std::size_t middle = 0;
  while (marker[middle] < (marker.front() + marker.back()) / 2) ++middle;
  Mixture gas{flame.model, flame.temperature[middle], flame.pressure};
  for (const auto& fraction : flame.mass_fractions) gas.mass_fractions.push_back(fraction[middle]);
  try {
    return flame.density.front() * flame.speed * flame.thermal_thickness * gas.heat_capacity() /
           gas.conductivity();
  } catch (const InputError&) {
    return NAN;
  }
}

/// The speed [m/s] at which the model's rates make the main product.
double consumption_speed(const Flamelet& flame) {
  const auto gain = [&](std::size_t k) {
    return flame.mass_fractions[k].back() - flame.mass_fractions[k].front();
  };
  std::size_t product = 0;
  std::vector<const double*> fractions;
  for (std::size_t k = 0; k < flame.mass_fractions.size(); ++k) {
    fractions.push_back(flame.mass_fractions[k].data());
    if (gain(k) > gain(product)) product = k;
  }
  std::vector<double> rate(flame.x.size());
  std::vector<double*> rows(fractions.size());
  rows[product] = rate.data();
  flame.model->rates({rate.size(), flame.density.data(), flame.temperature.data(), fractions.data()},
                     {.net = rows.data()});
  double integral = 0;
  for (std::size_t i = 1; i < rate.size(); ++i)
    integral += (rate[i - 1] + rate[i]) / 2 * (flame.x[i] - flame.x[i - 1]);
  return integral / (flame.density.front() * gain(product));
}

/// Lengths that are a times too large and speeds b times multiply `peclet` by a b, and `balance` by a / b.
std::string remedy_for_units(double peclet, double balance) {
  const double length = std::round(std::log10(peclet / usual_peclet * balance) / 2);
  const double speed = std::round(std::log10(peclet / usual_peclet / balance) / 2);
  std::vector<std::string> keys;
  if (length == 2 || length == 3)
    keys.push_back(fmt::format("grid: {{unit: {}}}", length == 2 ? "cm" : "mm"));
  if (speed == 2 || speed == 3) keys.push_back(fmt::format("units: {{u_x: {}/s}}", speed == 2 ? "cm" : "mm"));
  if (keys.empty()) {
    return "Check its mechanism, and give its units, as in `flamelet: {path: ..., grid: {unit: cm}, units: "
           "{u_x: cm/s}}`.";
  }
  return fmt::format("Its units seem to be those of `flamelet: {{path: ..., {}}}`.", join(keys));
}

/// Rates on the profile of another mechanism can be far off, so alone they count only for want of transport.
void check_scales(const Flamelet& flame) {
  const auto is_off = [](double ratio, double factor) { return ratio > factor || ratio < 1 / factor; };
  const double peclet = peclet_number(flame);
  const double burning = consumption_speed(flame);
  const double balance = burning / flame.speed;
  if (std::isnan(peclet) ? !is_off(balance, 30) : !is_off(peclet / usual_peclet, is_off(balance, 5) ? 5 : 20))
    return;
  std::vector<std::string> signs;
  if (is_off(balance, 5)) signs.push_back(fmt::format("its rates burn {:.3g} m/s", burning));
  if (!std::isnan(peclet)) {
    signs.push_back(
        fmt::format("S_L delta_th is {:.3g} times the thermal diffusivity, where flames have about {}",
                    peclet, usual_peclet));
  }
  log::warning(fmt::format("the flamelet has S_L = {:.4g} m/s and delta_th = {:.4g} m, but {}.", flame.speed,
                           flame.thermal_thickness, join(signs, ", and ")),
               remedy_for_units(peclet, balance));
}

void check_ends(const Flamelet& flame) {
  const std::vector<double>& x = flame.x;
  const std::vector<double>& marker = marker_of(flame);
  const auto at = [&](double place) {
    const auto i = std::upper_bound(x.begin() + 1, x.end() - 1, place) - x.begin();
    return std::lerp(marker[i - 1], marker[i], (place - x[i - 1]) / (x[i] - x[i - 1]));
  };
  // Solvers level the last interval, so the slope is taken over a longer one.
  const double reach = flame.thermal_thickness / 4;
  const double steepest_rise = (marker.back() - marker.front()) / 4;
  for (const bool is_fresh : {true, false}) {
    const double rise =
        is_fresh ? at(x.front() + reach) - marker.front() : marker.back() - at(x.back() - reach);
    if (!(rise > most_end_slope * steepest_rise)) continue;
    log::warning(
        fmt::format("the flamelet {} inside the flame, at {:.0f} K and {:.0f} % of its steepest slope, so {} "
                    "and the ends of c are off.",
                    is_fresh ? "begins" : "ends",
                    is_fresh ? flame.temperature.front() : flame.temperature.back(),
                    100 * rise / steepest_rise, is_fresh ? "S_L, rho_u, T_u" : "T_b, rho_b, delta_th"),
        "Give the whole profile of a free flame, or solve one with `flamelet: {mixture: ...}`.");
  }
}

}  // namespace

void warn_if_unsound(const Flamelet& flame) {
  check_scales(flame);
  check_ends(flame);
}

}  // namespace flamebrush::flamelet
