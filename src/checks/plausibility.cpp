#include "checks/plausibility.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ctime>

#include "core/text.hpp"
#include "core/timings.hpp"
#include "core/units.hpp"

namespace flamebrush::checks {
namespace {

using Values = std::vector<double>;

/// The most cells that one probe may make a reader fetch, in whole chunks or blocks.
constexpr Index max_fetched_cells = 1 << 22;
/// The processor time and the wall time that one series of probes may take.
constexpr std::clock_t max_ticks = CLOCKS_PER_SEC / 125;
constexpr double max_seconds = 2;
/// Shorter axes say too little about smoothness.
constexpr Index min_points = 12;
constexpr std::size_t min_probes = 6;

/// Of the finite values; NaN if there is none.
double quantile(Values values, double share) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::sort(values.begin(), values.end());
  return values.empty() ? NAN : values[std::lround(share * static_cast<double>(values.size() - 1))];
}

class Examiner {
 public:
  Examiner(const Snapshot& snapshot, const physics::Setup& setup)
      : snapshot_(snapshot), grid_(snapshot.grid()), setup_(setup) {
    for (const Variable& variable : snapshot.variables()) names_.push_back(variable.name);
  }

  Plausibility examine() {
    read_state();
    if (found_.n_cells == 0) return found_;
    check_finite();
    check_mass_fractions();
    if (check_units()) check_gas_law();
    check_smoothness();
    check_velocity_axes();
    return found_;
  }

 private:
  bool has(const std::string& name) const { return std::count(names_.begin(), names_.end(), name) > 0; }

  Values read(const std::string& name, const Box& box) const {
    Values values(box.n_cells());
    snapshot_.read(name, {values.data(), box});
    return values;
  }

  /// Visits up to `wanted` boxes of a shape, spread evenly, and returns how many. It stops early where reads
  /// are slow, as from compressed files.
  std::size_t probe(const Index3& shape, std::size_t wanted,
                    const std::function<void(const Box&)>& visit) const {
    constexpr std::array steps{0.8191725134, 0.6710436067, 0.5497004779};  // A low-discrepancy sequence.
    const Stopwatch watch;
    const std::clock_t deadline = std::clock() + max_ticks;
    for (std::size_t i = 0; i < wanted; ++i) {
      Box box;
      for (int axis = 0; axis < 3; ++axis) {
        const Index size = std::min(shape[axis], grid_[axis].size());
        const double share = std::fmod(0.5 + steps[axis] * static_cast<double>(i), 1);
        const auto begin = static_cast<Index>(share * static_cast<double>(grid_[axis].size() - size + 1));
        box[axis] = {begin, begin + size};
      }
      visit(box);
      if (std::clock() > deadline || watch.elapsed() > max_seconds) return i + 1;
    }
    return wanted;
  }

  void read_state() {
    std::vector<std::string> names = names_;
    std::erase_if(names, [](const std::string& name) {
      return !name.starts_with("Y_") && !name.starts_with("u_") && name != "rho" && name != "p" &&
             name != "T" && name != "fluid_fraction";
    });
    if (names.empty() && !names_.empty()) names = {names_[0]};
    if (Box::of_shape(snapshot_.grain()).n_cells() * static_cast<Index>(names.size()) > max_fetched_cells)
      return;
    probe({1, 1, 2}, 100, [&](const Box& box) {
      for (const std::string& name : names) {
        for (const double value : read(name, box)) state_[name].push_back(value);
      }
    });
    // Solid cells hold no gas.
    const Values solid_test = state_.contains("fluid_fraction") ? state_["fluid_fraction"] : Values{};
    for (auto& [name, values] : state_) {
      for (std::size_t i = solid_test.size(); i-- > 0;) {
        if (solid_test[i] == 0) values.erase(values.begin() + static_cast<std::ptrdiff_t>(i));
      }
      found_.n_cells = static_cast<Index>(values.size());
    }
  }

  void check_finite() {
    std::vector<std::string> spoilt;
    for (const auto& [name, values] : state_) {
      if (!std::all_of(values.begin(), values.end(), [](double value) { return std::abs(value) < 1e30; }))
        spoilt.push_back(name);
    }
    if (spoilt.empty()) return;
    found_.problems.push_back(fmt::format(
        "there are NaN, infinite or enormous values in {}. Check the number type and the byte order.",
        join(spoilt)));
  }

  /// The mechanism's species that the data lacks.
  std::vector<chemistry::Species> missing_species() const {
    std::vector<chemistry::Species> missing;
    if (setup_.model) missing = setup_.model->description().species;
    std::erase_if(missing, [&](const chemistry::Species& species) { return has("Y_" + species.name); });
    return missing;
  }

  void check_mass_fractions() {
    Values sums(found_.n_cells);
    int n_species = 0;
    for (const auto& [name, values] : state_) {
      if (!name.starts_with("Y_")) continue;
      std::transform(sums.begin(), sums.end(), values.begin(), sums.begin(), std::plus());
      ++n_species;
    }
    const double low = quantile(sums, 0);
    const double high = quantile(sums, 1);
    if (n_species == 0 || std::isnan(low)) return;
    // Nitrogen is often left out, as the remainder.
    const bool is_whole = has("Y_N2") || (setup_.model && missing_species().empty());
    if (high > 1 + 1e-3 || (is_whole && low < 1 - 1e-3)) {
      found_.problems.push_back(fmt::format(
          "the {} mass fractions sum to between {:.5g} and {:.5g}, not to 1. Is a species missing, or are "
          "they mole fractions or partial densities? `names` under `input` renames variables.",
          n_species, low, high));
    } else if (is_whole) {
      found_.passed.push_back(
          fmt::format("mass fractions sum to 1 within {:.1e}", std::max(high - 1, 1 - low)));
    }
  }

  /// Whether the state looks like a gas in SI units.
  bool check_units() {
    if (!has("T")) return false;
    const Values& temperature = state_["T"];
    const double hottest = quantile(temperature, 1);
    if (hottest < 50) {
      found_.problems.push_back(fmt::format(
          "T reaches only {:.3g} K. If the data is dimensionless, rates and properties will be wrong.",
          hottest));
      return false;
    }
    const auto median = [&](const std::function<double(std::size_t)>& value) {
      Values all(temperature.size());
      for (std::size_t i = 0; i < all.size(); ++i) all[i] = value(i);
      return quantile(all, 0.5);
    };
    std::vector<std::string> signs;
    if (has("rho") && has("p")) {
      const double constant =
          median([&](std::size_t i) { return state_["p"][i] / state_["rho"][i] / temperature[i]; });
      if (constant > 3e5 && constant < 1e8)
        signs.push_back(
            fmt::format("p/(rho T) is {:.3g}, where air has 287 J/kg/K or 2.87e6 erg/g/K", constant));
    } else if (has("rho")) {
      const double product = median([&](std::size_t i) { return state_["rho"][i] * temperature[i]; });
      if (product > 0 && product < 10)
        signs.push_back(fmt::format("rho T is {:.3g}, where air at 1 atm has 353 kg K/m^3", product));
    }
    for (const char* name : {"u_x", "u_y", "u_z"}) {
      const double fastest = has(name) ? std::max(-quantile(state_[name], 0), quantile(state_[name], 1)) : 0;
      if (fastest > 3 * 20 * std::sqrt(hottest))  // Sound travels at 20 sqrt(T) m/s in air.
        signs.push_back(
            fmt::format("{} reaches {:.3g} m/s, over three times the speed of sound", name, fastest));
    }
    if (!signs.empty()) {
      found_.problems.push_back(fmt::format(
          "the data looks like CGS: {}. If it is, set `units` under `input`.", join(signs, "; ")));
    }
    for (int axis = 0; axis < 3 && hottest > 1000 && signs.empty(); ++axis) {
      if (grid_[axis].size() == 1 || grid_[axis].spacing() < 2e-3) continue;
      found_.problems.push_back(
          fmt::format("a spacing of {:.3g} m along {} is too coarse to resolve a flame. If the grid is in cm "
                      "or mm, say so "
                      "with `grid.unit` under `input`.",
                      grid_[axis].spacing(), axis_names[axis]));
      break;
    }
    return signs.empty();
  }

  void check_gas_law() {
    if (!has("rho") || !(has("p") || setup_.ambient_pressure)) return;
    const std::vector<chemistry::Species> missing = missing_species();
    const bool knows_mixture =
        setup_.model && missing.size() <= 1 && !setup_.model->description().single_step;
    Values ratios;  // Of the stored density to that of the gas law, with air's molar mass if need be.
    for (Index i = 0; i < found_.n_cells; ++i) {
      double moles = knows_mixture ? 0 : 1 / 0.029;
      double remainder = 1;
      for (std::size_t k = 0; knows_mixture && k < setup_.model->description().species.size(); ++k) {
        const chemistry::Species& species = setup_.model->description().species[k];
        const auto stored = state_.find("Y_" + species.name);
        if (stored == state_.end()) continue;
        moles += stored->second[i] / species.molar_mass;
        remainder -= stored->second[i];
      }
      if (knows_mixture && !missing.empty()) moles += remainder / missing[0].molar_mass;
      const double pressure = has("p") ? state_["p"][i] : *setup_.ambient_pressure;
      if (state_["rho"][i] != 0)
        ratios.push_back(state_["rho"][i] * gas_constant * state_["T"][i] * moles / pressure);
    }
    const double low = quantile(ratios, 0);
    const double high = quantile(ratios, 1);
    if (knows_mixture ? low < 0.98 || high > 1.02 : low < 0.03 || high > 10) {
      found_.problems.push_back(
          fmt::format("rho is {:.4g} to {:.4g} times what the ideal-gas law gives{}. Is p the whole "
                      "thermodynamic pressure, "
                      "and are the units and the mechanism right?",
                      low, high, knows_mixture ? "" : " for air"));
    } else if (knows_mixture && !std::isnan(low)) {
      found_.passed.push_back(
          fmt::format("rho follows the gas law within {:.1e}", std::max(high - 1, 1 - low)));
    }
  }

  /// Sums of squared differences of a variable along an axis.
  struct Differences {
    double at_ends = 0;      ///< Between neighbours at either end.
    double across_ends = 0;  ///< Between the last cell and the first.
    double near = 0;         ///< Between neighbours inside.
    double far = 0;          ///< Between cells a quarter to a half of the axis apart.
    double size = 0;         ///< Of the values themselves.
  };

  void add_differences(const std::string& name, int axis, const Box& line, Differences& sums) const {
    const Index n = grid_[axis].size();
    const auto pair_at = [&](Index begin) { return read(name, line.with(axis, {begin, begin + 2})); };
    const Values first = pair_at(0);
    const Values last = pair_at(n - 2);
    const Index place = line[axis].begin % (n / 2);
    const Values inner = pair_at(place);
    const Values other = pair_at(place + n / 4 + place % (n / 4));
    const auto square = [](double value) { return value * value; };
    sums.at_ends += (square(first[1] - first[0]) + square(last[1] - last[0])) / 2;
    sums.across_ends += square(first[0] - last[1]);
    sums.near += (square(inner[1] - inner[0]) + square(other[1] - other[0])) / 2;
    sums.far += (square(other[0] - inner[0]) + square(other[1] - inner[1])) / 2;
    sums.size += square(inner[0]) + square(first[0]);
  }

  /// A periodic field is as smooth across the ends as beside them. One read in the wrong order is smooth only
  /// along the axis that is taken to be fastest.
  void check_smoothness() {
    std::vector<std::string> names;
    for (const char* name : {"T", "c", "u_x", "u_y", "u_z", "rho"}) {
      if (has(name) && names.size() < 3) names.emplace_back(name);
    }
    if (names.empty()) names = {names_[0]};
    std::array<std::map<std::string, Differences>, 3> sums;
    const std::size_t n_lines = probe({1, 1, 1}, 24, [&](const Box& line) {
      for (int axis = 0; axis < 3; ++axis) {
        if (grid_[axis].size() < min_points) continue;
        for (const std::string& name : names) add_differences(name, axis, line, sums[axis][name]);
      }
    });
    std::vector<std::string> rough;
    std::vector<std::string> smooth;
    for (int axis = 0; axis < 3 && n_lines >= min_probes; ++axis) {
      int n_varying = 0;
      int n_rough = 0;
      bool joins = false;
      bool jumps = false;
      for (const std::string& name : names) {
        const Differences& found = sums[axis][name];
        const double rounding = 1e-12 * found.size;
        jumps = jumps || found.across_ends > 16 * found.at_ends + rounding;

        // The wrong order roughens every field at its full size. Ripples, or noise in one field, are no sign.
        const double most = std::max({sums[0][name].far, sums[1][name].far, sums[2][name].far});
        if (!(most > rounding)) continue;
        ++n_varying;
        n_rough += found.near > found.far / 2 && found.far > most / 25 ? 1 : 0;
        // Quiet ends, as on both sides of a jet, match without being periodic.
        joins = joins || (found.at_ends > rounding + found.near / 16 &&
                          found.across_ends < 4 * found.at_ends && found.across_ends < found.far / 4);
      }
      if (n_varying > 0 && n_rough == 0) smooth.emplace_back(axis_names[axis]);
      if (n_varying > 0 && n_rough == n_varying) rough.emplace_back(axis_names[axis]);
      if (joins && !jumps && !grid_[axis].is_periodic() && grid_[axis].is_uniform())
        found_.seemingly_periodic.emplace_back(axis_names[axis]);
      if (jumps && grid_[axis].is_periodic()) {
        found_.problems.push_back(fmt::format(
            "{} is marked periodic, but the fields jump between its ends. Check `periodic` under `input`.",
            axis_names[axis]));
      }
    }
    if (rough.empty() || smooth.empty()) return;
    found_.problems.push_back(fmt::format(
        "neighbouring cells are unrelated along {}, but alike along {}. The axes may be swapped: check the "
        "shape, and `axis_order` under `input`.",
        join(rough, " and "), join(smooth, " and ")));
  }

  /// Outside flames, the terms of the velocity's divergence cancel, but only if each component is
  /// differentiated along its own axis.
  void check_velocity_axes() {
    std::vector<int> axes;
    for (int axis = 0; axis < 3; ++axis) {
      if (grid_[axis].size() >= 3 && has(fmt::format("u_{}", axis_names[axis]))) axes.push_back(axis);
    }
    if (axes.size() < 2) return;
    std::map<std::vector<int>, Values> left_over;  // |sum| / sum of magnitudes, by the components' axes.
    probe({3, 3, 3}, 24, [&](const Box& box) {
      std::array<std::array<double, 3>, 3> gradient{};
      for (const int component : axes) {
        const Values values = read(fmt::format("u_{}", axis_names[component]), box);
        const ConstView view(values.data(), box);
        for (const int axis : axes) {
          const double* centre = &values[values.size() / 2];
          gradient[component][axis] = (centre[view.strides[axis]] - centre[-view.strides[axis]]) /
                                      (grid_[axis][box[axis].end - 1] - grid_[axis][box[axis].begin]);
        }
      }
      std::vector<int> order = axes;
      do {
        double sum = 0;
        double size = 0;
        for (std::size_t i = 0; i < axes.size(); ++i) {
          sum += gradient[axes[i]][order[i]];
          size += std::abs(gradient[axes[i]][order[i]]);
        }
        if (size > 0) left_over[order].push_back(std::abs(sum) / size);
      } while (std::next_permutation(order.begin(), order.end()));
    });
    const double as_read = left_over[axes].size() >= min_probes ? quantile(left_over[axes], 0.5) : NAN;
    if (as_read < 0.15) found_.passed.emplace_back("the velocity's components match the axes");
    for (const auto& [order, shares] : left_over) {
      if (!(as_read > 0.4) || shares.size() < min_probes || !(quantile(shares, 0.5) < 0.1)) continue;
      std::vector<std::string> pairs;
      for (std::size_t i = 0; i < axes.size(); ++i)
        pairs.push_back(fmt::format("u_{} along {}", axis_names[axes[i]], axis_names[order[i]]));
      found_.problems.push_back(
          fmt::format("the velocity conserves volume only with {}. The axes may be swapped: check "
                      "`axis_order` under `input`.",
                      join(pairs)));
      break;
    }
  }

  const Snapshot& snapshot_;
  const Grid& grid_;
  const physics::Setup& setup_;
  std::vector<std::string> names_;
  std::map<std::string, Values> state_;  ///< By variable, in the same cells.
  Plausibility found_;
};

}  // namespace

Plausibility check_plausibility(const Snapshot& snapshot, const physics::Setup& setup) {
  return Examiner(snapshot, setup).examine();
}

}  // namespace flamebrush::checks
