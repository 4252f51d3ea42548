#include "flamelet/files/stored_flame.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "flamelet/files/table_file.hpp"
#include "flamelet/flames/free_flame.hpp"
#include "io/dataset/dataset.hpp"

namespace flamebrush::flamelet {
namespace {

/// Turns a dataset into a flamelet, and refuses one that is not a flame of its model.
class FlameReader {
 public:
  FlameReader(const Setting& input, const io::Dataset& dataset, std::shared_ptr<const chemistry::Model> model)
      : input_(input),
        info_(dataset.info()),
        snapshot_(dataset.snapshot(info_.labels.size() - 1)),
        gas_{std::move(model)} {}

  Flamelet read() {
    const Grid& grid = snapshot_->grid();
    if (grid[0].size() < 3 || grid[0].size() != grid.n_cells()) {
      fail(
          fmt::format("has {}x{}x{} points, but a flamelet is a profile along x. Give a table or a 1D flame.",
                      grid[0].size(), grid[1].size(), grid[2].size()));
    }
    if (info_.labels.size() > 1)
      log::note(fmt::format("the flamelet is the last snapshot of {}.", info_.path.string()));
    flame_ = {
        .model = gas_.model, .x = grid[0].points(), .temperature = values("T"), .velocity = values("u_x")};
    read_composition();
    read_pressure_and_density();
    put_fresh_gas_first();
    check_mass_flux();
    flame_.speed = flame_.velocity.front();
    flame_.thermal_thickness = thermal_thickness(flame_);
    return std::move(flame_);
  }

 private:
  [[noreturn]] void fail(const std::string& what) const {
    input_["path"].fail(info_.path.string() + " " + what);
  }

  bool has(const std::string& name) const {
    const auto& variables = snapshot_->variables();
    return std::any_of(variables.begin(), variables.end(),
                       [&](const Variable& one) { return one.name == name; });
  }

  std::vector<double> values(const std::string& name) const {
    if (!has(name))
      fail(fmt::format("has no variable '{}', which a flamelet needs. Add it, or rename a column.", name));
    std::vector<double> result(snapshot_->grid().n_cells());
    snapshot_->read(name, View(result.data(), snapshot_->grid().box()));
    for (std::size_t i = 0; i < result.size(); ++i) {
      if (!std::isfinite(result[i]) || (result[i] <= 0 && (name == "T" || name == "rho" || name == "p"))) {
        fail(fmt::format("has {} = {} at point {}. Correct or remove that point.", name, result[i], i + 1));
      }
    }
    return result;
  }

  void read_composition() {
    const chemistry::Description& description = gas_.model->description();
    const auto& variables = snapshot_->variables();
    const bool by_mass = std::any_of(variables.begin(), variables.end(),
                                     [](const Variable& one) { return one.name.starts_with("Y_"); });
    auto& fractions = flame_.mass_fractions;
    fractions.resize(description.species.size());
    for (const Variable& variable : variables) {
      if (!variable.name.starts_with(by_mass ? "Y_" : "X_")) continue;
      std::vector<double> fraction = values(variable.name);
      for (double& value : fraction) value = std::max(value, 0.0);
      if (const auto species = find_species(variable.name.substr(2), description)) {
        fractions[*species] = std::move(fraction);
      } else if (*std::max_element(fraction.begin(), fraction.end()) > 1e-12) {
        fail(
            fmt::format("holds the species '{}', which {} lacks. Name the flame's own mechanism: {{path: "
                        "..., mechanism: ...}}.",
                        variable.name.substr(2), description.name));
      }
    }
    std::vector<std::string> absent;
    for (std::size_t k = 0; k < fractions.size(); ++k) {
      if (fractions[k].empty()) absent.push_back(description.species[k].name);
      fractions[k].resize(flame_.x.size());
    }
    for (std::size_t i = 0; i < flame_.x.size(); ++i) {
      double sum = 0;
      for (const auto& fraction : fractions) sum += fraction[i];
      if (std::abs(sum - 1) > 0.01) {
        fail(fmt::format(
            "has species fractions that sum to {:.4g} at point {}. A flamelet needs every major species.",
            sum, i + 1));
      }
      if (by_mass) continue;
      const std::vector<double> masses = to_mass_fractions(gas_at(i).mass_fractions, description);
      for (std::size_t k = 0; k < fractions.size(); ++k) fractions[k][i] = masses[k];
    }
    if (!absent.empty())
      log::note(fmt::format("{} lacks {}; taking zero.", info_.path.string(), join(absent)));
  }

  const Mixture& gas_at(std::size_t i) {
    gas_.temperature = flame_.temperature[i];
    gas_.mass_fractions.clear();
    for (const auto& fraction : flame_.mass_fractions) gas_.mass_fractions.push_back(fraction[i]);
    return gas_;
  }

  double read_pressure() {
    if (input_["pressure"]) {
      const double pressure = input_["pressure"].quantity("Pa");
      if (pressure <= 0) input_["pressure"].fail("'pressure' must be above zero. Correct it.");
      return pressure;
    }
    if (has("p")) return values("p").front();
    if (info_.ambient_pressure) return *info_.ambient_pressure;
    if (!has("rho"))
      fail("holds neither pressure nor density. Give the pressure: {path: ..., pressure: 1 atm}.");
    gas_.pressure = 1;
    return values("rho").front() / gas_at(0).density();
  }

  void read_pressure_and_density() {
    gas_.pressure = flame_.pressure = read_pressure();
    for (std::size_t i = 0; i < flame_.x.size(); ++i) flame_.density.push_back(gas_at(i).density());
    if (!has("rho")) return;
    const std::vector<double> stored = values("rho");
    for (std::size_t i = 0; i < stored.size(); ++i) {
      if (std::abs(stored[i] / flame_.density[i] - 1) < 0.01) continue;
      fail(
          fmt::format("has a density of {:.4g} kg/m^3 at point {}, but an ideal gas of its composition has "
                      "{:.4g} at {:g} Pa. "
                      "Check the pressure, the units, and whether the fractions are by mass or by mole.",
                      stored[i], i + 1, flame_.density[i], flame_.pressure));
    }
    flame_.density = stored;
  }

  void put_fresh_gas_first() {
    const bool single_step = gas_.model->description().single_step.has_value();
    const std::vector<double>& marker = single_step ? flame_.mass_fractions[1] : flame_.temperature;
    if (std::abs(marker.back() - marker.front()) < (single_step ? 0.5 : 50)) {
      fail("does not run from fresh gas to burnt gas: its two ends are alike. Give one whole flame.");
    }
    if (marker.back() > marker.front()) return;
    for (auto* values : {&flame_.x, &flame_.temperature, &flame_.density, &flame_.velocity})
      std::reverse(values->begin(), values->end());
    for (auto& fraction : flame_.mass_fractions) std::reverse(fraction.begin(), fraction.end());
    for (double& x : flame_.x) x = -x;
    // A profile that was mirrored may or may not have had its velocity reversed.
    if (flame_.velocity.front() < 0) {
      for (double& velocity : flame_.velocity) velocity = -velocity;
    }
  }

  /// The inflow speed is S_L only in a steady, unstrained flame seen from its own frame.
  void check_mass_flux() const {
    const double inflow = flame_.density.front() * flame_.velocity.front();
    for (std::size_t i = 0; i < flame_.x.size(); ++i) {
      const double mass_flux = flame_.density[i] * flame_.velocity[i];
      if (std::abs(mass_flux - inflow) < 0.05 * inflow) continue;
      fail(fmt::format(
          "is not a freely propagating flame at rest: its mass flux of {:.4g} kg/m^2/s in the fresh gas must "
          "be "
          "positive and uniform, but is {:.4g} at x = {:g} m. Make one with `flamebrush tabulate`.",
          inflow, mass_flux, flame_.x[i]));
    }
  }

  const Setting& input_;
  const io::DatasetInfo& info_;
  std::unique_ptr<Snapshot> snapshot_;
  Mixture gas_;
  Flamelet flame_;
};

/// The file's own chemistry, without making it again if it is that of `model`.
std::shared_ptr<const chemistry::Model> stored_model(const ChemistrySource& stored,
                                                     const std::shared_ptr<const chemistry::Model>& model) {
  const bool is_same = model && stored.settings == model->description().source.settings &&
                       stored.mechanism_text == model->description().source.mechanism_text;
  return stored.empty() || is_same ? model : chemistry::make_model({}, stored);
}

}  // namespace

Flamelet read_stored_flame(const Setting& input, const std::shared_ptr<const chemistry::Model>& model) {
  const Setting& path = input.at("path");
  Setting dataset_keys;
  for (const Setting& entry : input.entries()) {
    if (&entry != &input["chemistry"] && &entry != &input["pressure"]) dataset_keys.set(entry.key(), entry);
  }
  if (std::filesystem::is_regular_file(path.path() / "table.h5")) {
    path.fail(fmt::format("'{}' is a folder. Did you mean '{}'?", path.text(),
                          (std::filesystem::path(path.text()) / "table.h5").string()));
  }
  if (const auto type = table_type_of(path.path()); type && *type != "free_flame") {
    path.fail(
        fmt::format("{} is a table of type '{}', but a flamelet needs 'free_flame'.", path.text(), *type));
  }
  const auto dataset = io::open_dataset(dataset_keys);
  auto chosen =
      read_model(input["mechanism"], input["chemistry"], stored_model(dataset->info().chemistry, model));
  if (!chosen)
    path.fail(fmt::format("{} names no mechanism. Give one: {{path: ..., mechanism: ...}}.", path.text()));
  return FlameReader(input, *dataset, std::move(chosen)).read();
}

}  // namespace flamebrush::flamelet
