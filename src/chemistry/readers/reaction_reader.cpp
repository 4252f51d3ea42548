#include "chemistry/readers/reaction_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "chemistry/readers/equation.hpp"
#include "chemistry/readers/species_reader.hpp"
#include "core/text.hpp"

namespace flamebrush::chemistry {
namespace {

using Terms = std::vector<Equation::Term>;

constexpr double largest_order = 100;

bool is_set(const Setting& flag) { return flag && flag.flag(); }

double coefficient_of(const Terms& terms, const std::string& species) {
  for (const Equation::Term& term : terms) {
    if (term.species == species) return term.coefficient;
  }
  return 0;
}

/// Whether a side is three whole molecules.
bool is_termolecular(const Terms& terms) {
  double total = 0;
  for (const Equation::Term& term : terms) {
    if (term.coefficient != std::floor(term.coefficient)) return false;
    total += term.coefficient;
  }
  return total == 3;
}

class ReactionReader {
 public:
  ReactionReader(const Setting& entry, const FileUnits& units, const Mechanism& mechanism,
                 SkipUndeclared skip)
      : entry_(entry),
        written_(entry.at("equation")),
        units_(units),
        mechanism_(mechanism),
        skip_(skip),
        type_(entry["type"] ? to_lower(trim(entry["type"].text())) : ""),
        equation_(at_place(written_.place(), [&text = written_.text()] { return parse_equation(text); })) {}

  std::optional<Reaction> read() {
    const std::string collider = take_collider();
    if (skip_.species && names_undeclared_species()) return std::nullopt;
    if (!collider.empty() && collider != "M" && skip_.third_bodies && !mechanism_.find_species(collider))
      return std::nullopt;
    reaction_.equation = written_.text();
    reaction_.reversible = equation_.reversible;
    reaction_.reactants = by_species(equation_.reactants);
    reaction_.products = by_species(equation_.products);
    check_balance();
    read_orders();
    if (!collider.empty()) read_third_body(collider);
    read_rate(collider);
    entry_.allow_only(keys_);
    return std::move(reaction_);
  }

 private:
  bool is_falloff() const { return type_ == "falloff" || type_ == "chemically-activated"; }

  /// A key that this reaction may have.
  const Setting& optional(const std::string& key) {
    keys_.push_back(key);
    return entry_[key];
  }
  const Setting& required(const std::string& key) {
    keys_.push_back(key);
    return entry_.at(key);
  }

  /// The third body that stands on both sides as an ordinary term, by Cantera's rules.
  std::string plain_collider() const {
    std::vector<std::string> shared;
    for (const Equation::Term& term : equation_.reactants) {
      const double fewer = std::min(term.coefficient, coefficient_of(equation_.products, term.species));
      if (fewer >= 1 && term.species == "M" && !mechanism_.find_species("M")) return "M";
      if (fewer >= 1) shared.insert(shared.end(), fewer > 1 ? 2 : 1, term.species);
    }
    if (type_ == "elementary" || shared.empty()) return "";
    const std::vector<Setting>& efficiencies = entry_["efficiencies"].entries();
    if (efficiencies.size() == 1 && std::count(shared.begin(), shared.end(), efficiencies[0].key()) > 0)
      return efficiencies[0].key();
    const bool evident =
        type_ == "three-body" || is_termolecular(equation_.reactants) || is_termolecular(equation_.products);
    return shared.size() == 1 && evident ? shared[0] : "";
  }

  /// Removes the third body from the equation and returns its name, if there is one.
  std::string take_collider() {
    if (!equation_.falloff_collider.empty()) {
      // Older files write (+M) in Chebyshev reactions, where it means nothing.
      return type_ == "chebyshev" && equation_.falloff_collider == "M" ? "" : equation_.falloff_collider;
    }
    std::string collider = plain_collider();
    for (Terms* side : {&equation_.reactants, &equation_.products}) {
      for (Equation::Term& term : *side) term.coefficient -= term.species == collider ? 1 : 0;
      std::erase_if(*side, [](const Equation::Term& term) { return term.coefficient == 0; });
    }
    return collider;
  }

  bool names_undeclared_species() const {
    for (const Terms* side : {&equation_.reactants, &equation_.products}) {
      for (const Equation::Term& term : *side) {
        if (!mechanism_.find_species(term.species)) return true;
      }
    }
    const std::vector<Setting>& orders = entry_["orders"].entries();
    return std::any_of(orders.begin(), orders.end(),
                       [&](const Setting& order) { return !mechanism_.find_species(order.key()); });
  }

  SpeciesValues by_species(const Terms& terms) const {
    SpeciesValues values;
    for (const Equation::Term& term : terms)
      values[mechanism_.species_at(term.species, written_.place())] += term.coefficient;
    return values;
  }

  void check_balance() const {
    for (std::size_t e = 0; e < mechanism_.elements.size(); ++e) {
      const auto atoms = [&](const SpeciesValues& side) {
        double sum = 0;
        for (const auto& [k, coefficient] : side) sum += coefficient * mechanism_.species[k].atoms[e];
        return sum;
      };
      const double left = atoms(reaction_.reactants);
      const double right = atoms(reaction_.products);
      if (!(std::abs(left - right) <= 1e-4 * (std::abs(left) + std::abs(right)))) {
        written_.fail(fmt::format("'{}' has {} {} on the left and {} on the right. Balance it.",
                                  written_.text(), left, mechanism_.elements[e].name, right));
      }
    }
  }

  void read_orders() {
    reaction_.orders = reaction_.reactants;
    const bool any_species = is_set(optional("nonreactant-orders"));
    const bool any_sign = is_set(optional("negative-orders"));
    for (const Setting& order : optional("orders").entries()) {
      if (reaction_.reversible)
        order.fail("explicit orders need an irreversible reaction. Write it with =>.");
      const std::size_t k = mechanism_.species_at(order.key(), order.key_place());
      if (!any_species && !reaction_.reactants.contains(k))
        order.fail(fmt::format("'{}' is not a reactant. If that is meant, add 'nonreactant-orders: true'.",
                               order.key()));
      if (!any_sign && order.number() < 0)
        order.fail("this order is negative. If that is meant, add 'negative-orders: true'.");
      reaction_.orders[k] = order.number();
    }
    for (const auto& [k, order] : reaction_.orders) order_ += order;
    if (std::abs(order_) > largest_order)
      written_.fail(fmt::format("the total order {} is beyond any real reaction. Correct it.", order_));
  }

  void read_third_body(const std::string& collider) {
    ThirdBody& body = reaction_.third_body.emplace();
    const auto efficiency = [](const Setting& value) {
      if (value.number() < 0) value.fail("an efficiency cannot be negative. Correct it.");
      return value.number();
    };
    if (collider != "M") body = {0, {{mechanism_.species_at(collider, written_.place()), 1}}};
    if (const Setting& others = optional("default-efficiency")) body.default_efficiency = efficiency(others);
    for (const Setting& value : optional("efficiencies").entries()) {
      if (skip_.third_bodies && !mechanism_.find_species(value.key())) continue;
      body.efficiencies[mechanism_.species_at(value.key(), value.key_place())] = efficiency(value);
    }
    if (collider != "M" && (body.default_efficiency != 0 || body.efficiencies.size() > 1))
      written_.fail(
          fmt::format("the third body is {}, but others have efficiencies. Write M instead.", collider));
  }

  Arrhenius arrhenius(const Setting& rate, double order, bool any_sign,
                      const std::vector<std::string>& keys = {"A", "b", "Ea", "units"}) const {
    std::vector<Setting> parts;
    if (rate.is_map()) {
      rate.allow_only(keys);
      parts = {rate.at("A"), rate.at("b"), rate.at("Ea")};
    } else if ((parts = rate.items()).size() != 3) {
      rate.fail("a rate constant has three parts. Write it like {A: 1.0e+13, b: 0, Ea: 0}.");
    }
    const FileUnits units = rate.is_map() ? units_.within(rate) : units_;
    const Arrhenius result{units.rate_constant(parts[0], order), parts[1].number(),
                           units.activation_temperature(parts[2])};
    if (result.factor < 0 && !any_sign)
      parts[0].fail("A is negative. If that is meant, add 'negative-A: true'.");
    return result;
  }

  Falloff falloff(bool any_sign) {
    Falloff rate;
    rate.chemically_activated = type_ == "chemically-activated";
    const double low_order = order_ + (rate.chemically_activated ? 0 : 1);
    rate.low = arrhenius(required("low-P-rate-constant"), low_order, any_sign);
    rate.high = arrhenius(required("high-P-rate-constant"), low_order - 1, any_sign);
    if (rate.low.factor * rate.high.factor < 0)
      written_.fail("the two limits of this falloff rate differ in sign. Correct one A.");
    if (const Setting& tsang = entry_["Tsang"])
      tsang.key_place().fail("the falloff form 'Tsang' is not supported. Use Troe, SRI or neither.");
    if (const Setting& troe = optional("Troe")) {
      troe.allow_only({"A", "T3", "T1", "T2"});
      rate.broadening = Troe{troe.at("A").number(), troe.at("T3").quantity("K"), troe.at("T1").quantity("K"),
                             troe["T2"] ? troe["T2"].quantity("K") : 0};
    } else if (const Setting& sri = optional("SRI")) {
      sri.allow_only({"A", "B", "C", "D", "E"});
      const Sri form{sri.at("A").number(), sri.at("B").quantity("K"), sri.at("C").quantity("K"),
                     sri["D"] ? sri["D"].number() : 1, sri["E"] ? sri["E"].number() : 0};
      if (form.c < 0 || form.d < 0) sri.fail("C and D cannot be negative. Correct them.");
      rate.broadening = form;
    }
    return rate;
  }

  Plog plog(double order) {
    Plog levels;
    const Setting& rates = required("rate-constants");
    for (const Setting& rate : rates.items()) {
      levels[units_.within(rate).pressure(rate.at("P"))].push_back(
          arrhenius(rate, order, true, {"P", "A", "b", "Ea", "units"}));
    }
    if (levels.empty()) rates.fail("'rate-constants' is empty. Give at least one.");
    for (const auto& [pressure, terms] : levels) {
      if (std::none_of(terms.begin(), terms.end(), [](const Arrhenius& term) { return term.factor > 0; }))
        rates.fail(
            fmt::format("the rate at {} Pa is not positive, so it has no logarithm. Correct A.", pressure));
    }
    return levels;
  }

  template <class Convert>
  std::array<double, 2> range(const std::string& key, const Convert& convert) {
    const Setting& list = required(key);
    const std::vector<Setting> ends = list.items();
    if (ends.size() != 2 || !(convert(ends[0]) > 0 && convert(ends[1]) > convert(ends[0])))
      list.fail(fmt::format("'{}' needs two ascending values above zero. Correct it.", key));
    return {convert(ends[0]), convert(ends[1])};
  }

  Chebyshev chebyshev(double order) {
    Chebyshev rate{range("temperature-range", [](const Setting& end) { return end.quantity("K"); }),
                   range("pressure-range", [&](const Setting& end) { return units_.pressure(end); })};
    const Setting& data = required("data");
    for (const Setting& row : data.items()) {
      std::vector<double>& values = rate.coefficients.emplace_back();
      for (const Setting& value : row.items()) values.push_back(value.number());
      if (!row.is_list() || values.empty() || values.size() != rate.coefficients[0].size())
        row.fail("the rows of 'data' must be lists of one length. Check this one.");
    }
    if (rate.coefficients.empty()) data.fail("'data' is empty. Give the coefficients.");
    rate.coefficients[0][0] += std::log10(units_.rate_constant_unit(order));
    return rate;
  }

  void read_rate(const std::string& collider) {
    const bool any_sign = is_set(optional("negative-A"));
    const double order = order_ + (collider.empty() ? 0 : 1);
    const bool is_plog = type_ == "pressure-dependent-arrhenius";
    const bool is_plain = type_.empty() || type_ == "elementary" || type_ == "three-body" ||
                          type_ == "arrhenius" || type_ == "three-body-arrhenius";
    if (!is_plain && !is_plog && !is_falloff() && type_ != "chebyshev") {
      refuse_feature(entry_["type"], "reaction type",
                     "elementary, three-body, falloff, chemically-activated, pressure-dependent-Arrhenius or "
                     "Chebyshev");
    }
    if (is_falloff() != (!collider.empty() && !equation_.falloff_collider.empty())) {
      written_.fail(
          "(+M) in the equation and the type falloff or chemically-activated go together. Add the "
          "one that is missing.");
    }
    if (type_.starts_with("three-body") && collider.empty())
      written_.fail("this three-body reaction has no evident third body. Write M on both sides.");
    if (!is_plain && !is_falloff() && collider == "M")
      written_.fail("this rate depends on pressure by itself. Remove M from the equation.");
    if (is_plain) reaction_.rate = arrhenius(required("rate-constant"), order, any_sign);
    if (is_falloff()) reaction_.rate = falloff(any_sign);
    if (is_plog) reaction_.rate = plog(order);
    if (type_ == "chebyshev") reaction_.rate = chebyshev(order);
  }

  const Setting& entry_;
  const Setting& written_;
  const FileUnits& units_;
  const Mechanism& mechanism_;
  SkipUndeclared skip_;
  std::string type_;
  Equation equation_;
  std::vector<std::string> keys_{"equation", "type", "duplicate", "units", "note", "id"};
  Reaction reaction_;
  double order_ = 0;  ///< Without the third body.
};

}  // namespace

std::optional<Reaction> read_reaction(const Setting& entry, const FileUnits& units,
                                      const Mechanism& mechanism, SkipUndeclared skip) {
  return ReactionReader(entry, units, mechanism, skip).read();
}

}  // namespace flamebrush::chemistry
