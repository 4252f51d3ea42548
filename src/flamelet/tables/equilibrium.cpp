#include "flamelet/flames/equilibrium.hpp"

#include "flamelet/tables/tabulation.hpp"

namespace flamebrush::flamelet {
namespace {

Tabulation compute(const Setting& table) {
  const Mixture fresh = read_mixture(table);
  const Mixture burnt = equilibrate(fresh);
  const chemistry::Description& description = fresh.model->description();
  Tabulation result{description.source,
                    {{{"T_b", "K"}, burnt.temperature},
                     {{"rho_u", "kg/m^3"}, fresh.density()},
                     {{"rho_b", "kg/m^3"}, burnt.density()}},
                    {0.0},
                    {{{"T", "K"}, {burnt.temperature}},
                     {{"rho", "kg/m^3"}, {burnt.density()}},
                     {{"p", "Pa"}, {burnt.pressure}}}};
  for (std::size_t k = 0; k < description.species.size(); ++k) {
    const Variable fraction{"Y_" + description.species[k].name, "1"};
    result.summary.push_back({fraction, burnt.mass_fractions[k]});
    result.columns.push_back({fraction, {burnt.mass_fractions[k]}});
  }
  return result;
}

}  // namespace

TableType equilibrium_table() { return {"equilibrium", {"mixture", "chemistry"}, compute}; }

}  // namespace flamebrush::flamelet
