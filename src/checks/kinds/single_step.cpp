// Whether the data is of the gas that a single-step model's constants describe.
#include <fmt/core.h>

#include "checks/inquiry.hpp"

namespace flamebrush::checks {
namespace {

constexpr double tolerance = 0.05;
constexpr const char* remedy =
    "Give the data's `unburnt_temperature`, `temperature_ratio`, `pressure` and `molar_mass` under "
    "`chemistry`.";

using Gas = chemistry::Description::SingleStep;

/// Walls cool some of the gas, so a few fresh cells and a few burnt ones at the model's temperature will do.
void check_temperature(const Gas& gas, const Values& temperature, const Values& burnt, Findings& findings) {
  std::array<Span, 2> ratios;
  for (std::size_t cell = 0; cell < burnt.size(); ++cell) {
    if (burnt[cell] < 0.1 || burnt[cell] > 0.5)
      ratios[burnt[cell] > 0.5 ? 1 : 0].add(
          temperature[cell] / std::lerp(gas.unburnt_temperature, gas.burnt_temperature, burnt[cell]));
  }
  const auto misses = [](const Span& span) { return span.low > 1 + tolerance || span.high < 1 - tolerance; };
  const Span progress = span_of(burnt);
  Finding found{.check = "single-step temperature", .needs_majority = true};
  if (misses(ratios[0]) || misses(ratios[1]) || progress.low < -2 * tolerance ||
      progress.high > 1 + 2 * tolerance) {
    const Span span = span_of(temperature);
    found.message = fmt::format(
        "T runs from {:.4g} to {:.4g} K and Y_burnt from {:.2f} to {:.2f}, but the model's "
        "gas burns from {:.4g} to {:.4g} K.",
        span.low, span.high, progress.low, progress.high, gas.unburnt_temperature, gas.burnt_temperature);
    found.remedy = remedy;
    // The ranges alone may agree, while T and Y_burnt are not in step.
    for (const int side : {0, 1}) {
      if (!misses(ratios[side])) continue;
      found.message +=
          fmt::format(" Where Y_burnt is {}, T is {:.3g} to {:.3g} times the model's.",
                      side == 0 ? "below 0.1" : "above 0.5", ratios[side].low, ratios[side].high);
      found.remedy += " If those are right, set `c` under `define` to the reduced temperature.";
      break;
    }
  }
  findings.push_back(found);
}

}  // namespace

void check_single_step(Inquiry& inquiry) {
  const auto& model = inquiry.setup().model;
  const Concerns& concerns = inquiry.concerns();
  if (!model || !model->description().single_step || !(concerns.gas || concerns.flamelet)) return;
  const std::optional<NodeId> temperature = inquiry.watch_given("T");
  const std::optional<NodeId> burnt = temperature ? inquiry.watch(inquiry.lower("Y_burnt")) : std::nullopt;
  // Rates take the data's density, but the flamelet is at the model's pressure.
  const std::optional<NodeId> pressure = concerns.flamelet && (inquiry.gives("rho") || inquiry.gives("p"))
                                             ? inquiry.watch(inquiry.lower("rho * R * T / W"))
                                             : std::nullopt;
  inquiry.add([=, gas = *model->description().single_step](Evidence& evidence, Findings& findings) {
    if (has_fault(findings, "units") || has_fault(findings, "pressure")) return;
    if (burnt && !has_fault(findings, "progress"))
      check_temperature(gas, evidence[*temperature], evidence[*burnt], findings);
    if (!pressure || has_fault(findings, "gas law")) return;
    if (const double implied = median_of(evidence[*pressure]);
        std::abs(implied / gas.pressure - 1) > tolerance) {
      findings.push_back(
          {"single-step pressure",
           fmt::format("the model's flame is at {:.6g} Pa, but the data's rho and T imply {:.6g} Pa.",
                       gas.pressure, implied),
           remedy});
    }
  });
}

}  // namespace flamebrush::checks
