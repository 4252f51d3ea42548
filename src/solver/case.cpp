#include "solver/case.hpp"

#include <fmt/core.h>

#include <cmath>

#include "chemistry/reverse_halves.hpp"
#include "core/deadline.hpp"
#include "core/hash.hpp"
#include "core/log.hpp"
#include "core/text.hpp"
#include "flamelet/flames/free_flame.hpp"
#include "solver/snapshot.hpp"

namespace flamebrush::solver {
namespace {

constexpr double points_per_thickness = 10;

/// Reads quantities in SI units or in the case's own scales, such as "5.5 delta_th".
class Scales {
 public:
  void define(const std::string& name, double value) { values_[name] = value; }

  double at_least_zero(const Setting& setting, std::string_view unit) const {
    const double value = read(setting, unit);
    if (value < 0) setting.fail(fmt::format("'{}' may not be negative. Correct it.", setting.key()));
    return value;
  }

  double positive(const Setting& setting, std::string_view unit) const {
    const double value = read(setting, unit);
    if (!(value > 0)) setting.fail(fmt::format("'{}' must be above zero. Correct it.", setting.key()));
    return value;
  }

 private:
  double read(const Setting& setting, std::string_view unit) const {
    struct Scale {
      std::string name;
      std::string_view unit, needs;
    };
    static const Scale scales[] = {{"delta_th", "m", "a flame"},
                                   {"S_L", "m/s", "a flame"},
                                   {"flame_times", "s", "a flame"},
                                   {"eddy_times", "s", "'turbulence'"},
                                   {"jet_times", "s", "'jet'"}};
    const std::string_view text = trim(setting.text());
    for (const Scale& scale : scales) {
      std::string_view name = scale.name;
      if (name.ends_with("times") && !text.ends_with(name)) name.remove_suffix(1);  // As in "1 eddy_time".
      if (!text.ends_with(name)) continue;
      if (scale.unit != unit)
        setting.fail(fmt::format("{} is in {}, but this must be in {}.", name, scale.unit, unit));
      if (!values_.contains(scale.name))
        setting.fail(fmt::format("{} needs {}, which this case lacks. Give the value in {}.", name,
                                 scale.needs, unit));
      const std::optional<double> count = parse_number(trim(text.substr(0, text.size() - name.size())));
      if (!count || !std::isfinite(*count))
        setting.fail(fmt::format("write a number before {0}, as in '2 {0}'.", name));
      return *count * values_.at(scale.name);
    }
    return setting.quantity(unit);
  }

  std::map<std::string, double> values_;
};

/// The species that the flame consumes the most of, for its amount: the deficient reactant. Gas counts as
/// burnt at `distance` [m] behind the flame, where it leaves the domain, since equilibrium can be much
/// farther.
Marker marker_of(const flamelet::Flamelet& flame, const Gas& gas, double distance) {
  if (gas.is_single_step()) return {};
  const std::vector<double>& temperature = flame.temperature;
  std::size_t middle = 0;
  while (temperature[middle] < (temperature.front() + temperature.back()) / 2) ++middle;
  const std::vector<double> leaving = gas.scalars_at(flame, flame.x[middle] + distance);
  Marker marker{0, 1, 1};
  for (std::size_t k = 0; k < flame.mass_fractions.size(); ++k) {
    const double fresh = gas.fresh()[k];
    const double burnt = leaving[k];
    if (fresh > 1e-3 && burnt / fresh < marker.burnt / marker.fresh) marker = {k, fresh, burnt};
  }
  return marker;
}

class CaseReader {
 public:
  CaseReader(const Setting& settings, const Case* same_gas) : settings_(settings), same_gas_(same_gas) {}

  Case read() {
    case_.configuration = static_cast<Configuration>(
        settings_.at("type").choice({"periodic_box", "planar_flame", "temporal_jet"}));
    std::vector<std::string> keys{"about", "type",      "chemistry", "mixture",  "grid",       "turbulence",
                                  "time",  "snapshots", "in_situ",   "monitors", "checkpoints"};
    if (is(Configuration::periodic_box)) keys.emplace_back("taylor_green");
    if (is(Configuration::temporal_jet)) keys.emplace_back("jet");
    settings_.allow_only(keys);
    read_gas();
    read_grid();
    if (is(Configuration::temporal_jet)) read_jet(settings_.at("jet"));
    if (settings_["turbulence"]) read_turbulence(settings_["turbulence"]);
    if (is(Configuration::periodic_box)) read_box();
    if (is(Configuration::planar_flame)) {
      const double speed = case_.flame->speed + (case_.turbulence ? case_.turbulence->intensity : 0);
      case_.problem.inlet = {.response_time = case_.problem.grid[0].length() / (8 * speed)};
    }
    read_time(settings_.at("time"));
    read_outputs();
    record_identity();
    return std::move(case_);
  }

 private:
  bool is(Configuration configuration) const { return case_.configuration == configuration; }

  void read_gas() {
    const flamelet::Mixture fresh = flamelet::read_mixture(settings_);
    const Place& place = settings_[settings_["mixture"] ? "mixture" : "chemistry"].place();
    Problem& problem = case_.problem;
    problem.gas = at_place(
        place, [&] { return Gas(fresh.model, fresh.pressure, fresh.temperature, fresh.mass_fractions); });
    problem.uniform_gas = is(Configuration::periodic_box);
    if (problem.uniform_gas) return;
    const flamelet::Flamelet& flame = case_.flame.emplace(
        same_gas_ != nullptr ? *same_gas_->flame
                             : at_place(place, [&] { return flamelet::solve_free_flame(fresh); }));
    scales_.define("delta_th", flame.thermal_thickness);
    scales_.define("S_L", flame.speed);
    scales_.define("flame_times", flame.thermal_thickness / flame.speed);
  }

  void read_grid() {
    const Setting& grid = settings_.at("grid");
    grid.allow_only({"cells", "length", "order"});
    const std::vector<Setting> cells = grid.at("cells").items();
    const std::size_t fewest = is(Configuration::planar_flame) && !settings_["turbulence"] ? 1 : 2;
    if (cells.size() < fewest || cells.size() > 3) {
      grid["cells"].fail(
          fmt::format("this case needs {} to 3 numbers of cells, as in [192, 64, 64].", fewest));
    }
    const double length = scales_.positive(grid.at("length"), "m");
    const int open_axis = is(Configuration::planar_flame) ? 0 : (is(Configuration::temporal_jet) ? 1 : -1);
    double spacing = 0;
    for (int axis = 0; axis < std::ssize(cells); ++axis) {
      const Index n = cells[axis].integer(least_cells, 1 << 20);
      if (axis == 0) spacing = length / static_cast<double>(n);
      const double start = open_axis == 1 && axis == 1 ? -static_cast<double>(n) * spacing / 2 : 0;
      case_.problem.grid.axes[axis] = Axis::uniform(n, start + spacing / 2, spacing, axis != open_axis);
    }
    if (grid["order"]) case_.problem.order = 2 + 2 * static_cast<int>(grid["order"].choice({"2", "4", "6"}));
    if (!case_.flame) return;
    const double n_points = case_.flame->thermal_thickness / spacing;
    if (n_points < 0.995 * points_per_thickness) {
      log::warning(
          fmt::format("the flame is under-resolved: delta_th spans {:.1f} cells, and needs {}.", n_points,
                      points_per_thickness),
          fmt::format("Use {:.2f} times the cells along each axis.", points_per_thickness / n_points));
    }
    const double room = case_.problem.grid[open_axis].length() / case_.flame->thermal_thickness;
    if (room < 4)
      grid.fail(
          fmt::format("the domain is {:.2g} delta_th long across the flame. Make it at least 4.", room));
    case_.problem.marker =
        marker_of(*case_.flame, case_.problem.gas, case_.problem.grid[open_axis].length() / 2);
  }

  void read_jet(const Setting& jet) {
    jet.allow_only({"width", "velocity"});
    case_.jet = {scales_.positive(jet.at("width"), "m"), scales_.positive(jet.at("velocity"), "m/s")};
    scales_.define("jet_times", case_.jet->width / case_.jet->speed);
    const double needed = 1.8 * case_.jet->width + 4 * case_.flame->thermal_thickness;
    if (const double height = case_.problem.grid[1].length(); height < needed) {
      jet["width"].fail(fmt::format(
          "the jet and its flames need {:.3g} m along y, but the grid spans {:.3g} m. Add cells along y.",
          needed, height));
    }
  }

  void read_turbulence(const Setting& given) {
    std::vector<std::string> keys{"intensity", "integral_length", "seed"};
    if (!is(Configuration::temporal_jet)) keys.emplace_back("forced_wavenumber");
    if (is(Configuration::planar_flame)) keys.emplace_back("spin_up");
    given.allow_only(keys);
    Turbulence& turbulence = case_.turbulence.emplace();
    turbulence.intensity = scales_.positive(given.at("intensity"), "m/s");
    turbulence.integral_length = scales_.positive(given.at("integral_length"), "m");
    const Grid& grid = case_.problem.grid;
    if (turbulence.integral_length > grid[1].length() || turbulence.integral_length < grid[1].spacing()) {
      given["integral_length"].fail(
          fmt::format("this must lie between a cell, {:.3g} m, and the domain's width, {:.3g} m.",
                      grid[1].spacing(), grid[1].length()));
    }
    const double eddy_time = turbulence.integral_length / turbulence.intensity;
    scales_.define("eddy_times", eddy_time);
    turbulence.spin_up = given["spin_up"] ? scales_.at_least_zero(given["spin_up"], "s") : 5 * eddy_time;
    if (given["seed"]) turbulence.seed = given["seed"].integer(0, 1'000'000);

    const Setting& forced = given["forced_wavenumber"];
    if (!forced) return;
    const double highest = std::min(8.0, static_cast<double>(grid[1].size()) / 4);
    if (forced.number() < 1 || forced.number() > highest)
      forced.fail(fmt::format("give 1 to {} waves in the domain's width, or leave this out for no forcing.",
                              highest));
    for (int axis = 0; axis < 3; ++axis) {
      if (grid[axis].is_periodic() && grid[axis].size() % grid[1].size() != 0)
        forced.fail(fmt::format("forcing needs the cells along {} to be a multiple of those along y.",
                                axis_names[axis]));
    }
    case_.problem.forcing = {turbulence.intensity, forced.number()};
  }

  void read_box() {
    const Setting& vortex = settings_["taylor_green"];
    if (static_cast<bool>(vortex) == case_.turbulence.has_value())
      settings_["type"].fail(
          "a periodic box needs either 'turbulence' or 'taylor_green'. Give one of the two.");
    if (!vortex) return;
    case_.vortex_speed = scales_.positive(vortex, "m/s");
    const Index3 n = case_.problem.grid.shape();
    if (n[1] != n[0] || (n[2] != n[0] && n[2] != 1))
      vortex.fail("the vortex needs as many cells along each axis.");
  }

  void read_time(const Setting& time) {
    time.allow_only({"end", "cfl", "max_step"});
    case_.end = scales_.positive(time.at("end"), "s");
    if (time["max_step"]) case_.problem.max_step = scales_.positive(time["max_step"], "s");
    if (!time["cfl"]) return;
    case_.problem.cfl = scales_.positive(time["cfl"], "1");
    if (case_.problem.cfl > 1)
      log::warning(
          fmt::format("time.cfl is {}, but steps are sure to be stable only up to 1.", case_.problem.cfl),
          "Lower it.");
  }

  Schedule read_schedule(const Setting& given) const {
    const double every = given["every"] ? scales_.positive(given["every"], "s") : 0;
    if (every > 0 && every < 1e-7 * case_.end)
      given["every"].fail("this gives over ten million outputs. Raise it.");
    const Setting& start = given["start"];
    const Schedule schedule{start ? scales_.at_least_zero(start, "s") : (every > 0 ? every : case_.end),
                            every};
    if (schedule.start > case_.end * (1 + 1e-9))
      log::warning(given.place(), "the first of these outputs would come after the end.",
                   "Shorten the interval, or raise time.end.");
    return schedule;
  }

  std::vector<std::string> read_rates(const Setting& given) const {
    std::vector<std::string> names;
    for (const Variable& variable : snapshot_variables(case_.problem.gas, false)) {
      if (variable.name != "p") names.push_back(variable.name);
    }
    if (given.is_scalar()) return given.flag() ? names : std::vector<std::string>();
    std::vector<std::string> chosen;
    for (const Setting& item : given.items()) chosen.push_back(names[item.choice(names)]);
    return chosen;
  }

  void read_outputs() {
    const Setting& snapshots = settings_["snapshots"];
    if (!snapshots.is_scalar() || snapshots.flag()) {
      const Setting given = snapshots.is_scalar() ? Setting() : snapshots;
      given.allow_only({"start", "every", "precision", "time_derivatives"});
      case_.snapshots = {read_schedule(given),
                         given["precision"] && given["precision"].choice({"float64", "float32"}) == 1,
                         read_rates(given["time_derivatives"])};
    }
    for (const Setting& entry : settings_["in_situ"].items()) {
      entry.allow_only({"pipeline", "start", "every", "set"});
      entry.at("pipeline");
      case_.pipelines.push_back({entry, read_schedule(entry)});
    }
    settings_["monitors"].allow_only({"steps"});
    settings_["checkpoints"].allow_only({"steps", "wall_time"});
    const auto read_steps = [&](const char* key, Index& steps) {
      if (settings_[key]["steps"]) steps = settings_[key]["steps"].integer(1, 1'000'000'000);
    };
    read_steps("monitors", case_.monitor_steps);
    read_steps("checkpoints", case_.checkpoint_steps);
    if (const Setting& wall_time = settings_["checkpoints"]["wall_time"]) {
      const std::string& text = wall_time.text();
      case_.checkpoint_wall_time = at_place(wall_time.place(), [&] { return parse_wall_time(text); });
    }
  }

  void record_identity() {
    for (const char* key : flow_keys)
      case_.identity[key] = settings_[key] ? settings_[key].to_json() : "none";
    const Gas& gas = case_.problem.gas;
    const ChemistrySource& source = gas.model().description().source;
    case_.identity["chemistry"] = source.settings;
    case_.identity["mechanism"] =
        fmt::format("text {:016x}", stable_hash(chemistry::without_reverse_halves(source.mechanism_text)));
    std::vector<std::string> parts{fmt::format("p {:.9g}", gas.pressure())};
    for (std::size_t s = 0; s < gas.fresh().size(); ++s) {
      if (gas.fresh()[s] != 0)
        parts.push_back(fmt::format("{} {:.9g}", gas.scalars()[s].name, gas.fresh()[s]));
    }
    case_.identity["mixture"] = "(" + join(parts) + ")";
  }

  const Setting& settings_;
  const Case* same_gas_;
  Scales scales_;
  Case case_;
};

}  // namespace

double Schedule::after(double time) const {
  if (time < start) return start;
  if (every == 0) return std::numeric_limits<double>::infinity();
  return start + (std::floor((time - start) / every) + 1) * every;
}

Case read_case(const Setting& settings, const Case* same_gas) {
  return CaseReader(settings, same_gas).read();
}

}  // namespace flamebrush::solver
