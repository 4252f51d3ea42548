// Numbers that no gas has: NaN, fill values that were not declared, and the zeros of unmarked solid cells.
#include <fmt/core.h>

#include <algorithm>

#include "checks/inquiry.hpp"
#include "core/text.hpp"

namespace flamebrush::checks {
namespace {

struct Watched {
  std::string name;
  NodeId stored;
  NodeId defined;  ///< What `define` makes of it. Only what is absurd in both counts.
  bool is_read;    ///< By the study. Absurd cells of other variables are only hidden.
};

bool is_state(const std::string& name) {
  return name.starts_with("Y_") || name.starts_with("X_") || name == "u_x" || name == "u_y" ||
         name == "u_z" || name == "rho" || name == "p" || name == "T" || name == "c";
}

/// Lists the cells in which a variable is absurd. Returns its span over them, if the study reads it.
template <class Condition>
std::optional<Span> find(Evidence& evidence, const Watched& variable, std::vector<std::size_t>& cells,
                         const Condition& is_absurd) {
  const Values& stored = evidence[variable.stored];
  const Values& defined = evidence[variable.defined];
  std::optional<Span> span;
  for (std::size_t cell = 0; cell < stored.size(); ++cell) {
    if (!is_absurd(stored[cell]) || !is_absurd(defined[cell]) || !evidence.holds(variable.name, cell))
      continue;
    if (!span) span.emplace();
    span->add(stored[cell]);
    cells.push_back(cell);
  }
  return variable.is_read ? span : std::nullopt;
}

/// An extreme that is a customary fill value, and lies further from all other values than these from each
/// other.
std::optional<double> fill_value(const Values& values) {
  const Span all = span_of(values);
  for (const double extreme : {all.low, all.high}) {
    constexpr std::array customary{999.0,   999.9,   999.99,  9999.0, 9999.9, 99999.0, 999999.0,
                                   32767.0, 32768.0, 65535.0, 1e10,   1e15,   1e20};
    const auto is_it = [&](double fill) { return std::abs(std::abs(extreme) / fill - 1) < 1e-7; };
    if (std::none_of(customary.begin(), customary.end(), is_it)) continue;
    Span rest;
    for (const double value : values) rest.add(value == extreme ? NAN : value);
    const double gap = std::max(rest.low - extreme, extreme - rest.high);
    if (gap > std::max(rest.high - rest.low, std::abs(extreme) / 2)) return extreme;
  }
  return std::nullopt;
}

/// Whether most of a variable is no rho, p or T in any unit. A pressure may be dynamic, and a T reduced.
bool is_impossible(const std::string& name, const Values& values) {
  const double highest = span_of(values).high;
  const auto is_off = [&](double value) {
    if (name == "rho") return value <= 0 || value > 3e4;
    if (name == "T") return highest <= 0 || value < -0.01 * highest || value > 5e4;
    return std::abs(value) > 1e12;
  };
  const auto n_known =
      std::count_if(values.begin(), values.end(), [](double value) { return !std::isnan(value); });
  // A velocity in its place is negative in about half of the cells.
  return 3 * std::count_if(values.begin(), values.end(),
                           [&](double value) { return !std::isnan(value) && is_off(value); }) >
         n_known;
}

bool is_witness(const std::string& name) { return name == "rho" || name == "p" || name == "T"; }

class Numbers {
 public:
  Numbers(std::vector<Watched> variables, bool names_by_hand)
      : variables_(std::move(variables)), names_by_hand_(names_by_hand) {}

  void operator()(Evidence& evidence, Findings& findings) const {
    if (names_by_hand_) find_misnamed(evidence, findings);
    for (const auto check : {&Numbers::find_non_finite, &Numbers::find_fills, &Numbers::find_vacuum}) {
      std::vector<std::size_t> cells;
      (this->*check)(evidence, cells, findings);
      for (const std::size_t cell : cells) evidence.discard(cell);
    }
  }

 private:
  /// In a list of names, one that is out of place displaces others, which the study may read.
  void find_misnamed(const Evidence& evidence, Findings& findings) const {
    std::map<std::string, Span> spans;
    for (const Watched& variable : variables_) spans[variable.name] = span_of(evidence[variable.defined]);
    if (spans["rho"].low > 50 && spans["T"].high < 50) {
      findings.push_back(
          {"names",
           fmt::format("rho is at least {:.4g} and T at most {:.4g}, as if the two were swapped.",
                       spans["rho"].low, spans["T"].high),
           "Check the order of `variables` under `input`."});
      return;
    }
    for (const auto& [name, stored, defined, is_read] : variables_) {
      if (is_read || !is_witness(name) || !is_impossible(name, evidence[stored]) ||
          !is_impossible(name, evidence[defined]))
        continue;
      const auto [low, high] = span_of(evidence[stored]);
      findings.push_back(
          {"names",
           fmt::format(
               "{} runs from {:.4g} to {:.4g}, which no gas does, so the other variables may be misread too.",
               name, low, high),
           fmt::format("Check the order of `variables` under `input`, and `precision` and `byte_order`. If "
                       "that array is no {}, give it another name there.",
                       name)});
      return;
    }
  }

  void find_non_finite(Evidence& evidence, std::vector<std::size_t>& cells, Findings& findings) const {
    std::vector<std::string> names;
    std::string remedy;
    for (const Watched& variable : variables_) {
      // Other fields may be undefined in places, and the analyses count those.
      const bool may_be_nan = !is_state(variable.name);
      const auto span = find(evidence, variable, cells, [&](double value) {
        return std::isfinite(value) ? std::abs(value) >= 0.999e30 : !may_be_nan;
      });
      if (!span) continue;
      names.push_back(variable.name);
      if (!remedy.empty()) continue;
      remedy = span->low == span->high && std::isfinite(span->low)
                   ? fmt::format("If {0} marks cells without data, set `fill: {0}` under `input`.", span->low)
                   : fmt::format(
                         "Check the number type and the byte order. If such cells hold no data, add "
                         "`fluid_fraction: isfinite({0}) and abs({0}) < 1e29` under `define`.",
                         variable.name);
    }
    if (names.empty()) return;
    findings.push_back(
        {"finite", fmt::format("there are NaN, infinite or enormous values in {}.", join(names)), remedy});
  }

  void find_fills(Evidence& evidence, std::vector<std::size_t>& cells, Findings& findings) const {
    std::map<double, std::vector<std::string>> names;
    for (const Watched& variable : variables_) {
      const std::optional<double> fill = fill_value(evidence[variable.stored]);
      if (fill && find(evidence, variable, cells, [&](double value) { return value == *fill; }))
        names[*fill].push_back(variable.name);
    }
    for (const auto& [fill, where] : names) {
      findings.push_back(
          {fmt::format("fill {}", fill),
           fmt::format("some cells of {} hold {}, far from all other values.", join(where), fill),
           fmt::format("If that marks cells without data, set `fill: {}` under `input`.", fill)});
    }
  }

  void find_vacuum(Evidence& evidence, std::vector<std::size_t>& cells, Findings& findings) const {
    std::vector<std::string> signs;
    std::string marker;
    for (const Watched& variable : variables_) {
      // A dimensionless temperature may start from 0, but falls no way below.
      const Span stored = variable.name == "T" ? span_of(evidence[variable.stored]) : Span{};
      if (variable.name != "rho" && !(stored.high > 50 || stored.low < -0.2 * std::abs(stored.high)))
        continue;
      const auto span = find(evidence, variable, cells, [](double value) { return value <= 0; });
      if (!span) continue;
      signs.push_back(fmt::format("{} falls to {:.4g}", variable.name, span->low));
      if (marker != "T") marker = variable.name;
    }
    if (signs.empty()) return;
    findings.push_back(
        {"positive", fmt::format("{} in cells that count as gas.", join(signs, " and ")),
         fmt::format("If they are solid or hold no data, add `fluid_fraction: {} > 0` under "
                     "`define`. Otherwise check the unit{}.",
                     marker, names_by_hand_ ? ", and the order of `variables` under `input`" : "")});
  }

  std::vector<Watched> variables_;
  bool names_by_hand_;
};

}  // namespace

Check numbers_check(Inquiry& inquiry) {
  const Concerns& concerns = inquiry.concerns();
  const std::vector<std::string> of_checks = inquiry.graph().variables(inquiry.watched());
  constexpr std::size_t most_others = 16;
  std::size_t n_others = 0;
  std::vector<Watched> variables;
  for (const auto& [name, unit] : inquiry.setup().variables) {
    const bool is_read = concerns.reads(name) && !name.starts_with("ddt_") &&
                         (!concerns.is_general() || is_state(name) || ++n_others <= most_others);
    if (!is_read && !(concerns.names_by_hand && is_witness(name)) &&
        !std::binary_search(of_checks.begin(), of_checks.end(), name))
      continue;
    const NodeId stored = *inquiry.watch(inquiry.quantities().graph().read(name));
    const bool is_defined = inquiry.setup().definitions.all().contains(name);
    variables.push_back(
        {name, stored, is_defined ? inquiry.watch_given(name).value_or(stored) : stored, is_read});
  }
  return Numbers(std::move(variables), concerns.names_by_hand);
}

}  // namespace flamebrush::checks
