// The parts of the state that the data does not hold, from those that it does.
#include <fmt/core.h>

#include "core/log.hpp"
#include "core/text.hpp"
#include "physics/builtins/builtins.hpp"
#include "physics/progress_law.hpp"
#include "physics/species_names.hpp"

namespace flamebrush::physics {
namespace {

bool is_single_step(const Frame& frame) {
  return frame.setup().model && frame.model().description().single_step;
}

std::optional<double> ambient_pressure(const Frame& frame) {
  return is_single_step(frame) ? frame.model().description().single_step->pressure
                               : frame.setup().ambient_pressure;
}

Value from_gas_law(Frame& frame, const char* name, const char* formula, bool inputs_known) {
  if (inputs_known && !frame.setup().model_problem.empty()) frame.model();
  if (!inputs_known || !frame.setup().model) {
    throw InputError(fmt::format(
        "the data holds no {0}, and the gas law needs the other two of rho, p and T, and a mechanism. "
        "Give input.mechanism, or set {0} under `define`.",
        name));
  }
  Value value = frame(formula);
  log::note(fmt::format("{} is not stored, so it comes from the ideal-gas law.", name));
  return value;
}

bool has_pressure(const Frame& frame) { return frame.is_given("p") || ambient_pressure(frame); }

Value density(Frame& frame) {
  return from_gas_law(frame, "rho", "p * W / (R * T)",
                      has_pressure(frame) && (frame.is_given("T") || is_single_step(frame)));
}

Value pressure(Frame& frame) {
  const bool determined = frame.is_given("rho") && frame.is_given("T");
  const auto ambient = ambient_pressure(frame);
  if (!ambient || (determined && frame.setup().model && !is_single_step(frame)))
    return from_gas_law(frame, "p", "rho * R * T / W", determined);
  log::note(fmt::format("p is not stored, so it is taken as the ambient {} Pa.", *ambient));
  return scalar(frame.graph().constant(*ambient));
}

Value temperature(Frame& frame) {
  if (!is_single_step(frame))
    return from_gas_law(frame, "T", "p * W / (R * rho)", has_pressure(frame) && frame.is_given("rho"));
  const auto& step = *frame.model().description().single_step;
  graph::Graph& graph = frame.graph();
  const graph::NodeId heating = graph.constant(step.burnt_temperature - step.unburnt_temperature);
  return scalar(graph.add(graph.constant(step.unburnt_temperature),
                          graph.multiply(heating, model_progress(frame).node())));
}

Value velocity(Frame& frame) {
  std::vector<Value> components;
  for (int axis = 0; axis < 3; ++axis) {
    const std::string name = fmt::format("u_{}", axis_names[axis]);
    if (frame.is_given(name)) {
      components.push_back(frame.given(name));
      graph::require_rank(components.back(), 0, 0, name + " must be a scalar");
    } else if (frame.setup().grid[axis].size() == 1) {
      log::note(fmt::format("{} is not stored, and is taken as zero since the data has one point along {}.",
                            name, axis_names[axis]));
      components.push_back(frame.algebra().number(0));
    } else {
      throw InputError(fmt::format("the data holds no {}. Set it under `define`.", name));
    }
  }
  return {frame.algebra().stack(components).components};
}

bool is_inert(const std::string& species) {
  const std::string name = to_lower(species);
  return name == "n2" || name == "ar" || name == "he";
}

/// The fractions by mass or by moles, as far as named arguments, `define` and the data give them.
class Fractions {
 public:
  Fractions(Frame& frame, const std::string& prefix)
      : frame_(frame), prefix_(prefix), names_(given_names(frame.setup(), prefix)) {
    for (std::size_t k = 0; k < names_.size(); ++k) {
      if (frame.is_given(own_name(k))) names_[k] = own_name(k);
      if (names_[k].empty()) missing_.push_back(frame.all_species()[k]);
    }
  }

  std::size_t n_missing() const { return missing_.size(); }
  bool has(std::size_t k) const { return !names_[k].empty(); }

  Value of(std::size_t k) const {
    if (names_[k] == own_name(k)) return frame_.for_species(k)(prefix_ + "<k>");
    if (has(k)) {
      log::note(fmt::format("{} stands for the mechanism's species {}.", names_[k], frame_.all_species()[k]));
      return {frame_.given(names_[k]).components, Dimension{}};
    }
    if (const auto absent = name_for_absent(frame_.setup()); absent && missing_.size() < names_.size()) {
      const Value value = frame_.given(*absent);
      if (value.components.size() != 1 || frame_.graph().constant_value(value.node()) != 0.0)
        throw InputError(fmt::format("{} must be 0. Define other fractions one by one.", *absent));
      log::note(fmt::format("these species are not stored, and are taken as absent: {}.", join(missing_)));
      return {value.components, Dimension{}};
    }
    if (missing_.size() > 1 || !is_inert(missing_[0])) {
      throw InputError(fmt::format(
          "the data holds no {} fraction of {}, which {} has. Is it the right mechanism? If a species "
          "has another name, say so with `names` or `fractions` under `input`. If it is absent, set {}{}: 0 "
          "under `define`, or {}absent: 0 for all that are not stored.",
          prefix_ == "Y_" ? "mass" : "mole", join(missing_), frame_.model().description().name, prefix_,
          plain_spelling(frame_.all_species()[k]), prefix_));
    }
    log::note(fmt::format("{} is not stored, so it is taken as the remainder of the other {} fractions.",
                          own_name(k), prefix_ == "Y_" ? "mass" : "mole"));
    Value remainder = frame_.algebra().number(1);
    for (std::size_t other = 0; other < names_.size(); ++other) {
      if (other != k) remainder = frame_.algebra().subtract(remainder, of(other));
    }
    return remainder;
  }

 private:
  std::string own_name(std::size_t k) const { return prefix_ + frame_.all_species()[k]; }

  Frame& frame_;
  std::string prefix_;
  std::vector<std::string> names_;
  std::vector<std::string> missing_;
};

Value mass_fraction(Frame& frame) {
  const graph::Algebra& algebra = frame.algebra();
  if (is_single_step(frame)) {
    const Value burnt = model_progress(frame);
    return frame.species() == 0 ? algebra.subtract(algebra.number(1), burnt) : burnt;
  }
  frame.model();
  const Fractions by_mass(frame, "Y_");
  const Fractions by_moles(frame, "X_");
  if (by_mass.has(frame.species()) ||
      (by_moles.n_missing() > 0 && by_moles.n_missing() >= by_mass.n_missing()))
    return by_mass.of(frame.species());
  const auto mass = [&](std::size_t k) {
    return algebra.multiply(by_moles.of(k), frame.for_species(k)("W_<k>"));
  };
  Value total = mass(0);
  for (std::size_t k = 1; k < frame.all_species().size(); ++k) total = algebra.add(total, mass(k));
  return algebra.divide(mass(frame.species()), total);
}

Value sum_species(Frame& frame) {
  frame.model();
  Value sum = frame.for_species(0)("f");
  for (std::size_t k = 1; k < frame.all_species().size(); ++k)
    sum = frame.algebra().add(sum, frame.for_species(k)("f"));
  return sum;
}

}  // namespace

void add_state_builtins(Builtins& all) {
  all["rho"] = density;
  all["p"] = pressure;
  all["T"] = temperature;
  all["u"] = velocity;
  all["Y_<k>"] = mass_fraction;
  all["sum_species"] = sum_species;
}

}  // namespace flamebrush::physics
