#include "flamelet/flames/free_flame.hpp"

#include "flamelet/tables/tabulation.hpp"

namespace flamebrush::flamelet {
namespace {

Tabulation compute(const Setting& table) {
  const Flamelet flame = solve_free_flame(table, nullptr);
  const chemistry::Description& description = flame.model->description();
  Tabulation result{description.source,
                    {{{"S_L", "m/s"}, flame.speed},
                     {{"delta_th", "m"}, flame.thermal_thickness},
                     {{"T_b", "K"}, flame.temperature.back()},
                     {{"rho_u", "kg/m^3"}, flame.density.front()}},
                    flame.x,
                    {{{"T", "K"}, flame.temperature},
                     {{"rho", "kg/m^3"}, flame.density},
                     {{"p", "Pa"}, std::vector<double>(flame.x.size(), flame.pressure)},
                     {{"u_x", "m/s"}, flame.velocity}}};
  for (std::size_t k = 0; k < description.species.size(); ++k) {
    result.columns.push_back({{"Y_" + description.species[k].name, "1"}, flame.mass_fractions[k]});
  }
  if (description.single_step) result.columns.push_back({{"c", "1"}, flame.mass_fractions[1]});
  return result;
}

}  // namespace

TableType free_flame_table() { return {"free_flame", {"mixture", "chemistry", "tolerance"}, compute}; }

}  // namespace flamebrush::flamelet
