// Whether the mixture fraction runs from 0 in the oxidizer to 1 in the fuel.
#include <fmt/core.h>

#include <algorithm>

#include "checks/inquiry.hpp"

namespace flamebrush::checks {
namespace {

constexpr const char* name = "mixture_fraction";

/// Differential diffusion takes a few cells well beyond an end, but leaves a whole stream close to it.
bool is_beyond(const Values& fraction, double extreme, double excess) {
  if (!(excess > 0.05)) return false;
  return excess > 0.5 || is_plateau(fraction, extreme);
}

std::size_t cell_of(const Values& values, double value) {
  return std::find(values.begin(), values.end(), value) - values.begin();
}

std::string describe(const Span& span) {
  return fmt::format("{} runs from {:.3g} to {:.3g}, but should be 0 in the oxidizer and 1 in the fuel.",
                     name, std::abs(span.low) < 1e-4 ? 0 : span.low, span.high);
}

/// Of a stored or defined mixture fraction, only the range can be judged.
void check_given(Inquiry& inquiry, NodeId fraction) {
  inquiry.add([fraction, is_stored = inquiry.stores(name)](Evidence& evidence, Findings& findings) {
    const Values& values = evidence[fraction];
    const Span span = span_of(values);
    if (!is_beyond(values, span.low, -span.low) && !is_beyond(values, span.high, span.high - 1)) return;
    findings.push_back(
        {name, describe(span),
         is_stored ? fmt::format("Convert it under `define`, as in `{0}: ({0} - {1:.4g}) / {2:.4g}`.", name,
                                 span.low, span.high - span.low)
                   : "Correct its definition."});
  });
}

struct StreamsCheck {
  NodeId fraction;
  NodeId bilger;
  NodeId oxygen;              ///< Its atoms, in any species [mol/kg].
  std::optional<double> air;  ///< Its bilger [mol/kg], if the oxidizer is left at this default.
  std::string doubt_of_fractions;

  void operator()(Evidence& evidence, Findings& findings) const {
    const Values& values = evidence[fraction];
    const Values& demand = evidence[bilger];
    const auto [least, most] = span_of(demand);
    if (has_fault_of_state(findings) || !std::isfinite(least + most)) return;
    const std::size_t leanest = cell_of(demand, least);
    const std::size_t richest = cell_of(demand, most);

    // Gas without oxygen has met no oxidizer yet, and gas without fuel's atoms no fuel.
    const bool is_pure_fuel = least < 0 && most > 0 && evidence[oxygen][richest] < 1e-3;
    const bool is_pure_oxidizer = least < 0 && evidence[oxygen][leanest] < -1.01 * least;
    const bool is_not_air = air && (least < 1.1 * *air || (is_pure_oxidizer && least > 0.9 * *air));
    std::string remedy;
    if (is_beyond(values, values[richest], values[richest] - 1) ||
        (is_pure_fuel && (values[richest] < 0.85 || is_beyond(values, values[richest], 1 - values[richest]))))
      remedy = fmt::format("The richest gas in the data has `fuel_stream: {:.6g} mol/kg`. ", most);
    if (is_beyond(values, values[leanest], -values[leanest]) || is_not_air)
      remedy += fmt::format("The leanest gas in the data has `oxidizer_stream: {:.6g} mol/kg`. ", least);
    if (remedy.empty()) return;
    findings.push_back({name, describe(span_of(values)),
                        doubt_of_fractions + remedy +
                            "Set that under `define`, or the stream's composition with stream(...)."});
  }
};

}  // namespace

void check_mixture_fraction(Inquiry& inquiry) {
  const bool is_given = inquiry.gives(name);
  if (!inquiry.uses(is_given ? name : "fuel_stream") || !(is_given || inquiry.concerns().uses_entry(name)))
    return;
  const std::optional<NodeId> fraction = inquiry.watch(inquiry.lower(name));
  if (!fraction) return;
  if (is_given) {
    check_given(inquiry, *fraction);
    return;
  }
  const std::optional<NodeId> bilger = inquiry.watch(inquiry.lower("bilger"));
  const std::optional<NodeId> oxygen = inquiry.watch(inquiry.lower("element_fraction(O) / 0.015999"));
  if (!bilger || !oxygen) return;
  const auto air = inquiry.gives("oxidizer_stream") ? std::nullopt : inquiry.lower("oxidizer_stream");
  inquiry.add(StreamsCheck{*fraction, *bilger, *oxygen,
                           air ? inquiry.graph().constant_value(*air) : std::nullopt,
                           inquiry.doubt_of_fractions()});
}

}  // namespace flamebrush::checks
