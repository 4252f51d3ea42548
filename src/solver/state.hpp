#pragma once

#include <filesystem>
#include <limits>
#include <optional>

#include "solver/gas.hpp"

namespace flamebrush::solver {

/// The scalar that tells how far the gas has burnt: c = (scalar - fresh) / (burnt - fresh).
struct Marker {
  std::size_t scalar = 0;
  double fresh = 0;
  double burnt = 1;
};

/// Fresh gas enters at the lower end of x, at a speed that is steered to keep the flame centred.
struct Inlet {
  double response_time = 0;          ///< Of the steering [s].
  std::filesystem::path turbulence;  ///< A frozen periodic box to sweep in, if any.
};

/// Low-wavenumber forcing, with its power steered to hold u' in the fresh gas.
struct ForcingTarget {
  double intensity = 0;   ///< u' [m/s]
  double wavenumber = 1;  ///< The largest forced one, in waves per width of the domain along y.
};

/// The equations to solve. Open ends are convective outlets, unless there is an inlet.
struct Problem {
  Grid grid;
  Gas gas;
  bool uniform_gas = false;  ///< Whether all is fresh gas that does not react, so that no scalar is carried.
  std::optional<Marker> marker;
  std::optional<Inlet> inlet;
  std::optional<ForcingTarget> forcing;
  int order = 6;
  double cfl = 0.9;  ///< The step, as a share of the largest stable one.
  double max_step = std::numeric_limits<double>::infinity();  ///< [s]
};

/// What convection advances.
struct FlowFields {
  Fields velocity;  ///< One component for each dimension, on the faces.
  Field density;    ///< By continuity, so that mass is conserved.
  Fields scalars;

  FlowFields(const Mesh& mesh, std::size_t n_scalars)
      : velocity(mesh.make_fields(mesh.n_dimensions())),
        density(mesh.make_field()),
        scalars(mesh.make_fields(n_scalars)) {}
};

/// The numbers that carry over from step to step.
struct Clock {
  Index step = 0;
  double time = 0;                 ///< Up to which the scalars have diffused and reacted [s].
  double lag = 0;                  ///< How far convection is behind that [s].
  double last_step = 0;            ///< [s]
  double first_step = 0;           ///< The stable step at the start [s].
  double pressure_age = 0;         ///< Time that convection has advanced since `pressure` held [s].
  double inflow_speed = 0;         ///< [m/s]
  double inflow_acceleration = 0;  ///< [m/s^2]
  double swept = 0;                ///< Length of turbulence that has entered [m].
  double power = 0;                ///< Of the forcing [W/kg].
  double steady_power = 0;         ///< The integral part of its control [W/kg].
  double consumption_speed = 0;    ///< In the last step [m/s].
  double density_drift = 0;        ///< The largest relative departure from the equation of state.
};

/// Everything that a run needs to continue.
struct State {
  FlowFields flow;
  Field pressure;          ///< Hydrodynamic, with the isotropic part of the viscous stress [Pa].
  Field pressure_slope;    ///< [Pa/s]
  Field dilatation;        ///< div u, as the projection imposes it [1/s].
  Field dilatation_slope;  ///< [1/s^2]
  Field expansion;         ///< By diffusion and reaction, in the last step [1/s].
  Field viscosity;         ///< [Pa s]
  Clock clock;

  State(const Mesh& mesh, std::size_t n_scalars)
      : flow(mesh, n_scalars),
        pressure(mesh.make_field()),
        pressure_slope(mesh.make_field()),
        dilatation(mesh.make_field()),
        dilatation_slope(mesh.make_field()),
        expansion(mesh.make_field()),
        viscosity(mesh.make_field()) {}
};

}  // namespace flamebrush::solver
