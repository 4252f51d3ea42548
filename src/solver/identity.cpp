#include "solver/identity.hpp"

#include <fmt/core.h>

#include "core/hash.hpp"
#include "core/spelling.hpp"
#include "core/text.hpp"

namespace flamebrush::solver {
namespace {

[[noreturn]] void refuse(const std::string& key, const std::string& before, const std::string& now) {
  throw InputError(fmt::format(
      "'{}' has changed from {} to {}. Set it back, or choose another output folder.", key, before, now));
}

/// What the flow's keys come to, in SI units. Those that a case lacks are 0.
std::vector<std::pair<std::string, double>> flow_values(const Case& setup) {
  const Grid& grid = setup.problem.grid;
  const Turbulence turbulence = setup.turbulence.value_or(Turbulence{});
  const Jet jet = setup.jet.value_or(Jet{});
  return {{"grid.cells", grid[0].size()},
          {"grid.cells", grid[1].size()},
          {"grid.cells", grid[2].size()},
          {"grid.length", grid[0].length()},
          {"grid.order", setup.problem.order},
          {"taylor_green", setup.vortex_speed},
          {"jet.width", jet.width},
          {"jet.velocity", jet.speed},
          {"turbulence.intensity", turbulence.intensity},
          {"turbulence.integral_length", turbulence.integral_length},
          {"turbulence.seed", turbulence.seed},
          {"turbulence.spin_up", turbulence.spin_up},
          {"turbulence.forced_wavenumber", setup.problem.forcing ? setup.problem.forcing->wavenumber : 0}};
}

std::string as_written(const Setting& settings, const std::string& dotted_key) {
  const Setting* value = &settings;
  for (const std::string& key : split(dotted_key, '.')) value = &(*value)[key];
  return *value ? value->to_json() : "not set";
}

void check_gas(const Identity& now, const Identity& earlier) {
  const Setting before = chemistry::with_defaults(earlier.at("chemistry"));
  const Setting after = chemistry::with_defaults(now.at("chemistry"));
  for (const Setting* settings : {&before, &after}) {
    for (const Setting& entry : settings->entries()) {
      const std::string& key = entry.key();
      if (!is_same_value(before[key], after[key]))
        refuse("chemistry." + key, as_written(before, key), as_written(after, key));
    }
  }
  if (earlier.at("mechanism") != now.at("mechanism"))
    throw InputError(
        "the text of the 'mechanism' has changed. Restore its file, or choose another output folder.");
  if (earlier.at("mixture") != now.at("mixture")) refuse("mixture", earlier.at("mixture"), now.at("mixture"));
}

}  // namespace

std::string flow_name(const Identity& identity) {
  std::string text;
  for (const auto& [key, value] : identity) text += key + value;
  return fmt::format("{:016x}", stable_hash(text));
}

Case continued_case(const Case& setup, const Setting& settings, const Identity& earlier) {
  for (const auto& [key, value] : setup.identity) {
    if (!earlier.contains(key)) throw InputError(fmt::format("it does not record '{}'. Is it damaged?", key));
  }
  if (earlier == setup.identity) return setup;
  if (to_lower(earlier.at("type")) != to_lower(setup.identity.at("type")))
    refuse("type", earlier.at("type"), setup.identity.at("type"));
  check_gas(setup.identity, earlier);
  Setting as_before = settings;
  for (const char* key : flow_keys) {
    const bool was_given = earlier.at(key) != "none";
    if (was_given != static_cast<bool>(settings[key])) refuse(key, earlier.at(key), setup.identity.at(key));
    if (was_given) as_before.set(key, Setting::parse(earlier.at(key), "the checkpoint"));
  }
  Case continued = read_case(as_before, &setup);
  const auto before = flow_values(continued);
  const auto now = flow_values(setup);
  for (std::size_t i = 0; i < now.size(); ++i) {
    const std::string& key = now[i].first;
    if (!is_same_number(before[i].second, now[i].second))
      refuse(key, as_written(as_before, key), as_written(settings, key));
  }
  continued.identity = earlier;
  return continued;
}

}  // namespace flamebrush::solver
