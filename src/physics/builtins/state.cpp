// The parts of the state that the data does not hold, from those that it does.
#include <fmt/core.h>

#include "core/log.hpp"
#include "core/text.hpp"
#include "physics/builtins/builtins.hpp"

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
  return scalar(frame(fmt::format("{} + {} * c", step.unburnt_temperature,
                                  step.burnt_temperature - step.unburnt_temperature))
                    .node());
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

Value mass_fraction(Frame& frame) {
  if (is_single_step(frame)) return frame(frame.species() == 0 ? "1 - c" : "c");
  const std::vector<std::string>& species = frame.all_species();
  std::vector<std::string> missing;
  Value remainder = frame.algebra().number(1);
  bool has_mole_fractions = true;
  for (std::size_t k = 0; k < species.size(); ++k) {
    Frame other = frame.for_species(k);
    has_mole_fractions = has_mole_fractions && other.is_given("X_<k>");
    if (other.is_given("Y_<k>")) {
      remainder = frame.algebra().subtract(remainder, other("Y_<k>"));
    } else {
      missing.push_back(species[k]);
    }
  }
  if (has_mole_fractions) return frame("X_<k> * W_<k> / sum_species(X_<k> * W_<k>)");
  if (missing.size() > 1 || !is_inert(missing[0])) {
    throw InputError(
        fmt::format("the data holds no mass fraction of {}, which {} has. Is it the right mechanism? "
                    "If a species is absent, set Y_{}: 0 under `define`.",
                    join(missing), frame.model().description().name, species[frame.species()]));
  }
  log::note(fmt::format("Y_{} is not stored, so it is taken as the remainder of the other mass fractions.",
                        missing[0]));
  return remainder;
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
