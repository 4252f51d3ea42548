#include <fmt/core.h>

#include <cmath>

#include "core/log.hpp"
#include "flamelet/flames/ignition.hpp"
#include "flamelet/tables/tabulation.hpp"

namespace flamebrush::flamelet {
namespace {

Tabulation compute(const Setting& table) {
  const Mixture fresh = read_mixture(table);
  if (const auto& single = fresh.model->description().single_step;
      single && single->burnt_temperature == single->unburnt_temperature) {
    table["chemistry"].fail(
        "this model releases no heat, so it has no ignition delay. Choose another model.");
  }
  const Ignition course = ignite(fresh);
  if (std::isnan(course.delay)) {
    log::warning(fmt::format("the mixture does not ignite within {:g} s, so ignition_delay is empty.",
                             longest_ignition_delay),
                 "Raise its temperature, or check the mixture.");
  }
  const chemistry::Description& description = fresh.model->description();
  Tabulation result{description.source,
                    {{{"ignition_delay", "s"}, course.delay},
                     {{"T_b", "K"}, course.temperature.back()},
                     {{"rho_u", "kg/m^3"}, fresh.density()}},
                    {},
                    {{{"t", "s"}, course.time}, {{"T", "K"}, course.temperature}}};
  for (std::size_t k = 0; k < description.species.size(); ++k) {
    result.columns.push_back({{"Y_" + description.species[k].name, "1"}, course.mass_fractions[k]});
  }
  return result;
}

}  // namespace

TableType reactor_table() { return {"reactor", {"mixture", "chemistry"}, compute}; }

}  // namespace flamebrush::flamelet
