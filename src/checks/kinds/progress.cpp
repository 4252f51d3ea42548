// Whether c runs from 0 in the fresh gas to 1 in the burnt gas.
#include <fmt/core.h>

#include <algorithm>

#include "checks/inquiry.hpp"
#include "checks/kinds/burnt_gas.hpp"
#include "core/log.hpp"
#include "physics/laminar.hpp"

namespace flamebrush::checks {
namespace {

// Cold walls and differential diffusion take a sound c some tenths beyond its ends.
constexpr double least_progress = -0.5;
constexpr double most_progress = 1.75;

std::optional<physics::Profile> progress_in_flamelet(const physics::Setup& setup) {
  if (!setup.flamelet) return std::nullopt;
  try {
    return physics::LaminarFlame::of(setup).profile("c");
  } catch (const InputError&) {
    return std::nullopt;  // It is made of variables that only the data holds.
  }
}

/// Returns whether it has warned.
bool check_ends_on_flamelet(const physics::Progress& progress, const physics::Profile& c) {
  if (!(std::abs(c.front()) > 0.1 || c.back() > 1.15 || c.back() < 0.7)) return false;
  log::warning(
      progress.of.place,
      fmt::format("c runs from {:.3g} to {:.3g} across the flamelet, not from 0 to 1.", c.front(), c.back()),
      fmt::format("Leave out `unburnt` and `burnt` to take the flamelet's, {:.6g} and {:.6g}.",
                  std::lerp(progress.unburnt, progress.burnt, c.front()),
                  std::lerp(progress.unburnt, progress.burnt, c.back())));
  return true;
}

double correlation(const Values& first, const Values& second) {
  double n = 0;
  std::array<double, 2> sums{};
  std::array<double, 3> products{};
  for (std::size_t cell = 0; cell < first.size(); ++cell) {
    const double a = first[cell];
    const double b = second[cell];
    if (!std::isfinite(a + b)) continue;
    ++n;
    sums = {sums[0] + a, sums[1] + b};
    products = {products[0] + a * a, products[1] + b * b, products[2] + a * b};
  }
  return (n * products[2] - sums[0] * sums[1]) /
         std::sqrt((n * products[0] - sums[0] * sums[0]) * (n * products[1] - sums[1] * sums[1]));
}

/// Whether c levels off at its highest value, however little of the box has burnt. Of the cells above half of
/// it, a smooth peak has 9 % so near its top in 1D, 0.8 % in 2D and 0.08 % in 3D.
bool has_flat_top(std::span<const double> c, double highest, const Index3& shape) {
  constexpr std::array least_share{0.3, 0.04, 0.02};  // In 1D, 2D and 3D.
  const auto count_above = [&](double level) {
    return static_cast<double>(std::count_if(c.begin(), c.end(), [&](double one) { return one > level; }));
  };
  const double n_top = count_above(highest - 0.005);
  const auto n_axes = std::count_if(shape.begin(), shape.end(), [](Index n) { return n > 1; });
  return n_axes > 0 && n_top >= 4 && n_top > least_share[n_axes - 1] * count_above(highest / 2);
}

struct ProgressCheck {
  NodeId progress;
  std::optional<NodeId> temperature;
  const physics::Progress* ends;  ///< Null if c is stored or defined.
  bool is_normalised;             ///< Whether c must be. Iso-surfaces alone take any scalar.
  Index3 shape;

  void operator()(Evidence& evidence, Findings& findings) const {
    if (has_fault(findings, "units") || has_fault(findings, "sum") || has_fault(findings, "listed species"))
      return;
    const Span c = span_of(evidence[progress]);
    const Span heat = temperature ? span_of(evidence[*temperature]) : Span{};
    const double with_heat =
        heat.high - heat.low > 500 ? correlation(evidence[progress], evidence[*temperature]) : 0;
    const bool is_of_flame = std::abs(with_heat) > 0.9;
    const bool is_reversed = with_heat < -0.9 && c.high - c.low > 0.5;
    const bool is_beyond =
        (is_normalised || is_of_flame) && (c.low < least_progress || c.high > most_progress);
    const bool is_short = is_of_flame && heat.high > std::max(1500.0, 4 * heat.low) && c.high - c.low < 0.35;
    const bool starts_too_cold =
        ends != nullptr && ends->of.text == "T" && ends->unburnt < 150 && heat.low > ends->unburnt + 200;
    // Burnt gas of one temperature, as behind a premixed flame, is where c should be 1.
    const Values& values = evidence[progress];
    const bool ends_early = c.high < 0.9 && c.high > 0.35;
    const bool levels_off_elsewhere =
        ends != nullptr && ends->of.text == "T" && with_heat > 0.9 && is_plateau(values, c.low) &&
        ((ends_early && is_plateau(values, c.high)) ||
         ((ends_early || c.high > 1.12) &&
          has_flat_top(std::span(values).subspan(evidence.cells().first_spread()), c.high, shape)));
    if (!is_reversed && !is_beyond && !is_short && !levels_off_elsewhere && !starts_too_cold) return;

    const auto [first, last] = with_heat < -0.9 ? std::pair{c.high, c.low} : std::pair{c.low, c.high};
    findings.push_back(
        {"progress",
         fmt::format(
             "c runs from {:.3g} to {:.3g}{}, but should be 0 in fresh gas and 1 in burnt gas.", first, last,
             is_of_flame ? fmt::format(" as T rises from {:.4g} to {:.4g} K", heat.low, heat.high) : ""),
         ends != nullptr
             ? fmt::format(
                   "Correct `unburnt` and `burnt` under `progress`: in the data, `of` runs from {:.4g} to "
                   "{:.4g}.",
                   std::lerp(ends->unburnt, ends->burnt, first), std::lerp(ends->unburnt, ends->burnt, last))
             : fmt::format(
                   "Convert it under `define`, as in `c: {}`. If it is something else, rename it with "
                   "`names` under `input`.",
                   conversion(first, last))});
  }

  static std::string conversion(double fresh, double burnt) {
    const auto over = [](double end) {
      const double power = std::pow(10, std::round(std::log10(std::abs(end))));
      const double scale = std::abs(end / power - 1) < 0.05 ? power : end;
      return scale == 1 ? std::string() : fmt::format(" / {:.4g}", scale);
    };
    if (std::abs(fresh) < 0.01 * std::abs(burnt)) return fmt::format("c{}", over(burnt));
    if (std::abs(burnt) < 0.01 * std::abs(fresh)) return fmt::format("1 - c{}", over(fresh));
    return fmt::format("(c - {:.4g}) / {:.4g}", fresh, burnt - fresh);
  }
};

/// The composition tells where c must be 1, also where its range alone looks sound.
void check_burnt_end(Inquiry& inquiry, NodeId progress, const physics::Progress* ends) {
  const std::optional<BurntGas> gas = BurntGas::watch(inquiry);
  if (!gas) return;
  const std::vector<std::string> sources = inquiry.graph().variables({progress});
  const bool is_of_species = std::all_of(sources.begin(), sources.end(), [](const std::string& name) {
    return name.starts_with("Y_") || name.starts_with("X_");
  });
  inquiry.add([=](Evidence& evidence, Findings& findings) {
    const std::optional<double> c = has_fault_of_state(findings) || has_fault(findings, "progress")
                                        ? std::nullopt
                                        : gas->progress(progress, is_of_species, evidence);
    if (!c) return;
    // Walls may cool all burnt gas in the last snapshots.
    Finding found{.check = "burnt end", .needs_majority = true};
    if (*c != 1) {
      found.message = fmt::format("c is {:.3g}, not 1, in gas that has burnt its fuel or its oxygen.", *c);
      found.remedy =
          ends != nullptr
              ? fmt::format("Set `burnt: {:.4g}` under `progress`, which is what `of` reaches there.",
                            std::lerp(ends->unburnt, ends->burnt, *c))
              : fmt::format("Scale it under `define`, as in `c: c / {:.4g}`.", *c);
    }
    findings.push_back(found);
  });
}

}  // namespace

void check_progress(Inquiry& inquiry) {
  const physics::Setup& setup = inquiry.setup();
  const Concerns& concerns = inquiry.concerns();
  const bool is_defined = inquiry.definition_of("c") != nullptr;
  const physics::Progress* ends = setup.progress && !is_defined ? &*setup.progress : nullptr;
  // The ends also scale the terms of c's equation.
  if (ends != nullptr ? !concerns.uses_entry("c") && !concerns.uses_entry("along_progress")
                      : !inquiry.uses("c"))
    return;
  const auto laminar = ends != nullptr ? progress_in_flamelet(setup) : std::nullopt;
  if (laminar && check_ends_on_flamelet(*ends, *laminar)) return;
  const bool is_normalised = ends != nullptr || (setup.model && (concerns.gas || concerns.flamelet));
  if (is_defined && !is_normalised) return;
  const std::optional<NodeId> progress = inquiry.watch(inquiry.lower("c"));
  if (!progress) return;
  inquiry.add(ProgressCheck{*progress, inquiry.watch_given("T"), ends, is_normalised, setup.grid.shape()});
  // Only a study of the gas reads the species anyway. An end taken from the flamelet stands or falls with it.
  const bool ends_with_flamelet = laminar && std::abs(laminar->back() - 1) < 1e-9;
  if (setup.model && concerns.gas && !ends_with_flamelet) check_burnt_end(inquiry, *progress, ends);
}

}  // namespace flamebrush::checks
