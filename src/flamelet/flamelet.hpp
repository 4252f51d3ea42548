#pragma once

#include <memory>
#include <vector>

#include "chemistry/model.hpp"
#include "core/settings.hpp"

namespace flamebrush::flamelet {

/// A steady planar premixed flame, fresh gas first.
struct Flamelet {
  std::shared_ptr<const chemistry::Model> model;
  double pressure = 0;                              ///< [Pa]
  std::vector<double> x;                            ///< Increasing [m].
  std::vector<double> temperature;                  ///< [K]
  std::vector<double> density;                      ///< [kg/m^3]
  std::vector<double> velocity;                     ///< In the flame's frame [m/s].
  std::vector<std::vector<double>> mass_fractions;  ///< By the model's species, then by point.
  double speed = 0;                                 ///< S_L [m/s].
  double thermal_thickness = 0;  ///< (T_b - T_u) / max |dT/dx| [m]; from c if T is uniform.
};

/// The flamelet of a pipeline's `flamelet:` key: the path of a table or of a profile, or a map that describes
/// a flame to solve. `model` (which may be null) serves where the key itself names no chemistry.
Flamelet load_flamelet(const Setting& setting, const std::shared_ptr<const chemistry::Model>& model);

}  // namespace flamebrush::flamelet
