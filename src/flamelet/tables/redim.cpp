// A reaction-diffusion manifold of two controls, relaxed from a quenching flamelet manifold.
#include "flamelet/manifolds/redim.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/log.hpp"
#include "flamelet/manifolds/quenching_family.hpp"

namespace flamebrush::flamelet {
namespace {

bool has_unity_lewis_numbers(const Mixture& gas) {
  std::vector<double> values(gas.mass_fractions.size());
  std::vector<double*> rows;
  std::vector<const double*> fractions;
  for (std::size_t k = 0; k < values.size(); ++k) {
    rows.push_back(&values[k]);
    fractions.push_back(&gas.mass_fractions[k]);
  }
  const double density = gas.density();
  gas.model->transport({1, &density, &gas.temperature, fractions.data()}, {.rho_diffusivity = rows.data()});
  const double thermal = gas.conductivity() / gas.heat_capacity();
  return std::all_of(values.begin(), values.end(),
                     [&](double value) { return std::abs(value / thermal - 1) < 1e-6; });
}

/// Fixed nodes, closer at the ends. Their spacing must vary smoothly, as differences are by index.
void fix_nodes(Layout& layout) {
  if (layout.most_points.empty()) layout.most_points = {41, 101};
  for (const int c : {0, 1}) {
    std::vector<double>& nodes = layout.controls[c].nodes;
    nodes.resize(layout.most_points[c]);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const double angle =
          2 * std::numbers::pi * static_cast<double>(i) / static_cast<double>(nodes.size() - 1);
      nodes[i] = (angle - 0.5 * std::sin(angle)) / (2 * std::numbers::pi);
    }
    nodes.back() = 1;
  }
}

Tabulation compute(const Setting& table) {
  const Mixture fresh = read_detailed_mixture(table);
  if (!has_unity_lewis_numbers(fresh))
    table["type"].fail("this REDIM is for unity Lewis numbers. Add `chemistry: {transport: unity_lewis}`.");
  Layout layout(table, ControlNames(fresh.model->description()), {"enthalpy", usual_progress(fresh)});
  if (layout.forms[1].variable.unit != "1" || layout.controls[0].formula != "enthalpy")
    layout.place.fail("a REDIM's controls are enthalpy and then a sum of mass fractions. Write them so.");
  fix_nodes(layout);
  const double factor = table["gradient_factor"] ? table["gradient_factor"].number() : 1;
  if (factor <= 0) table["gradient_factor"].fail("'gradient_factor' must be above zero. Correct it.");

  QuenchingFamily runs = run_quenching(table, fresh, {0}, layout.forms[1]);
  Tabulation& result = runs.result;
  add_manifold(runs.family, layout, result);
  Manifold& manifold = result.manifold.value();
  GradientEstimate estimate(manifold, layout.forms, fresh);
  if (table["gradients"]) {
    estimate.add(table["gradients"]);
  } else {
    for (const Solution& profile : runs.states) estimate.add(profile);
  }
  if (estimate.coverage() < 0.95) {
    log::note(fmt::format("the gradients are known at {:.0f} % of the nodes, and interpolated at the others.",
                          100 * estimate.coverage()));
  }
  std::vector<GradientEstimate::Products> gradients = estimate.means();
  for (auto& products : gradients) {
    for (double& product : products) product *= factor * factor;
  }
  const Defects defects = relax_to_redim(fresh, layout.forms[1], gradients, manifold);
  if (!(defects.last < 0.01 * defects.first)) {
    log::warning(fmt::format("the REDIM has not converged: its defect went only from {:.2g} to {:.2g}.",
                             defects.first, defects.last),
                 "Try other 'points'.");
  }
  result.summary.push_back({{"first_defect", "1"}, defects.first});
  result.summary.push_back({{"defect", "1"}, defects.last});
  add_errors(runs.states, layout, result);
  return std::move(result);
}

}  // namespace

TableType redim_table() {
  std::vector<std::string> keys = quenching_keys();
  keys.insert(keys.end(), {"gradients", "gradient_factor"});
  return {"redim", keys, compute, {"history", "errors"}};
}

}  // namespace flamebrush::flamelet
