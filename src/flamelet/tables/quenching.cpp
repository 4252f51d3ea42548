// Head-on quenching, and the quenching flamelet manifolds QFM and QFM-EGR.
#include "flamelet/manifolds/quenching_family.hpp"

namespace flamebrush::flamelet {
namespace {

Tabulation compute(const Setting& table) {
  const Mixture fresh = read_detailed_mixture(table);
  std::vector<double> recirculation = read_levels(table["egr"], "1", 0, 0.9);
  if (recirculation.empty()) recirculation = {0};
  std::vector<std::string> usual{"enthalpy", usual_progress(fresh)};
  if (recirculation.size() > 1) usual.emplace_back(usual[1] == "Y_CO2" ? "Y_CO" : "Y_H2");
  const ControlNames names(fresh.model->description());
  const Layout layout(table, names, usual);
  QuenchingFamily runs = run_quenching(table, fresh, recirculation, names.parse(usual[1], layout.place));
  add_manifold(runs.family, layout, runs.result);
  add_errors(runs.states, layout, runs.result);
  return std::move(runs.result);
}

}  // namespace

TableType quenching_table() {
  std::vector<std::string> keys = quenching_keys();
  keys.emplace_back("egr");
  return {"quenching", keys, compute, {"history", "errors"}};
}

}  // namespace flamebrush::flamelet
