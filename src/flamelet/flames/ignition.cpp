#include "flamelet/flames/ignition.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "chemistry/reactor/reactor.hpp"
#include "flamelet/flames/equilibrium.hpp"
#include "flamelet/numerics/solution.hpp"

namespace flamebrush::flamelet {

Ignition ignite(const Mixture& fresh) {
  const double full_rise = equilibrate(fresh).temperature - fresh.temperature;
  Ignition course{.mass_fractions = std::vector<std::vector<double>>(fresh.mass_fractions.size())};
  double start = 0;
  const auto record = [&](std::size_t, double time, double temperature, std::span<const double> fractions) {
    if (!course.time.empty() && start + time <= course.time.back()) return;
    course.time.push_back(start + time);
    course.temperature.push_back(temperature);
    for (std::size_t k = 0; k < fractions.size(); ++k) course.mass_fractions[k].push_back(fractions[k]);
  };
  record(0, 0, fresh.temperature, fresh.mass_fractions);

  // The delay depends on radicals that start from nothing, hence the tiny absolute tolerance.
  chemistry::Reactor reactor(*fresh.model, {.relative = 1e-6, .absolute = 1e-18});
  Mixture gas = fresh;
  std::vector<double*> rows;
  for (double& fraction : gas.mass_fractions) rows.push_back(&fraction);
  const auto has_ignited = [&] {
    return full_rise > 1 && gas.temperature - fresh.temperature > full_rise / 2;
  };
  while (start < longest_ignition_delay) {
    const double end = std::clamp(2 * start, 1e-9, longest_ignition_delay);
    const double before = gas.temperature;
    reactor.advance({1, gas.pressure, &gas.temperature, rows.data()}, end - start, record);
    start = end;
    if (has_ignited() && std::abs(gas.temperature - before) < 1e-4 * full_rise) break;
  }

  // Fuel that decomposes can cool the gas faster than it later heats it, so only rises count.
  std::vector<double> highest = course.temperature;
  const auto coldest = std::min_element(highest.begin(), highest.end());
  std::fill(highest.begin(), coldest, *coldest);
  for (auto next = coldest + 1; next < highest.end(); ++next) *next = std::max(*next, *(next - 1));
  course.delay =
      has_ignited() ? steepest(course.time, highest).position : std::numeric_limits<double>::quiet_NaN();
  return course;
}

}  // namespace flamebrush::flamelet
