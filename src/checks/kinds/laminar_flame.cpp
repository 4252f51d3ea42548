// Whether the flamelet is a sound flame, and agrees with the constants that the pipeline gives in its place.
#include <fmt/core.h>

#include "checks/inquiry.hpp"
#include "core/log.hpp"
#include "flamelet/soundness.hpp"
#include "physics/laminar.hpp"

namespace flamebrush::checks {

std::set<std::string> check_laminar_flame(Inquiry& inquiry) {
  const physics::Setup& setup = inquiry.setup();
  if (setup.flamelet && inquiry.concerns().flamelet) flamelet::warn_if_unsound(*setup.flamelet);
  if (!setup.flamelet && !setup.laminar) return {};

  std::set<std::string> wrong;
  const flamelet::Flamelet& flame = physics::flamelet_of(setup);
  struct Constant {
    const char* name;
    const char* unit;
    double own;
    double factor;  ///< Beyond which it is no longer another estimate of the same.
  };
  for (const auto& [name, unit, own, factor] : {Constant{"S_L", "m/s", flame.speed, 3},
                                                {"delta_th", "m", flame.thermal_thickness, 5},
                                                {"rho_u", "kg/m^3", flame.density.front(), 2},
                                                {"rho_b", "kg/m^3", flame.density.back(), 2},
                                                {"T_u", "K", flame.temperature.front(), 1.5},
                                                {"T_b", "K", flame.temperature.back(), 1.5}}) {
    const physics::Definition* definition = inquiry.definition_of(name);
    const auto node = definition != nullptr && inquiry.uses(name) ? inquiry.lower(name) : std::nullopt;
    const double given = node ? inquiry.graph().constant_value(*node).value_or(own) : own;
    if (given < factor * own && given > own / factor) continue;
    wrong.insert(name);
    log::warning(definition->place,
                 fmt::format("{0} is defined as {1:.4g} {2}, but the flamelet has {3:.4g} {2}.", name, given,
                             unit, own),
                 "Write its unit after the number, or remove the definition to take the flamelet's.");
  }
  return wrong;
}

}  // namespace flamebrush::checks
