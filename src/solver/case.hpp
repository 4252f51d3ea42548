#pragma once

#include <map>

#include "flamelet/flamelet.hpp"
#include "solver/state.hpp"

namespace flamebrush::solver {

/// Times that differ by less than this share count as one.
inline constexpr double same_time = 1e-9;

enum class Configuration { periodic_box, planar_flame, temporal_jet };

/// The times start, start + every, ... [s]; only `start` if `every` is zero.
struct Schedule {
  double start = 0;
  double every = 0;

  /// The first of them beyond `time`; infinite if there is none.
  double after(double time) const;
};

struct Turbulence {
  double intensity = 0;        ///< u' [m/s]
  double integral_length = 0;  ///< Of the random start, and for the unit eddy_times [m].
  double spin_up = 0;          ///< How long a planar flame's turbulence develops in its box [s].
  std::uint64_t seed = 1;
};

struct Jet {
  double width = 0;  ///< [m]
  double speed = 0;  ///< [m/s]
};

/// What a restart may not change, as text by key: the flow's keys as written, and the gas.
using Identity = std::map<std::string, std::string>;
inline constexpr std::array flow_keys{"type", "grid", "turbulence", "jet", "taylor_green"};

/// A case file, read and checked. docs/solver.md describes the keys.
struct Case {
  Configuration configuration = Configuration::periodic_box;
  Problem problem;
  std::optional<flamelet::Flamelet> flame;
  std::optional<Turbulence> turbulence;
  std::optional<Jet> jet;
  double vortex_speed = 0;  ///< Of a Taylor-Green vortex [m/s].
  double end = 0;           ///< [s]

  struct Snapshots {
    Schedule schedule;
    bool single_precision = false;
    std::vector<std::string> rates;  ///< The variables whose time derivatives are stored.
  };
  std::optional<Snapshots> snapshots;
  struct Pipeline {
    Setting settings;  ///< Its entry, with `pipeline` and perhaps `set`.
    Schedule schedule;
  };
  std::vector<Pipeline> pipelines;
  Index monitor_steps = 10;
  Index checkpoint_steps = 500;
  double checkpoint_wall_time = 1800;  ///< The longest between two checkpoints [s].
  Identity identity;
};

/// Solves the laminar flame, if the case has one, unless it is that of `same_gas`. Throws InputError.
Case read_case(const Setting& settings, const Case* same_gas = nullptr);

}  // namespace flamebrush::solver
