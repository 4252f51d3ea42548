// flamelet_driver PIPELINE.yaml loads the `flamelet:` key, with the model of the `chemistry:` key, and prints
// S_L, delta_th, the pressure and the first and last T.
#include <fmt/core.h>

#include "flamelet/flamelet.hpp"

int main(int /*argc*/, char** argv) try {
  using namespace flamebrush;
  const Setting settings = Setting::load(argv[1]);
  const auto flame =
      flamelet::load_flamelet(settings["flamelet"], chemistry::make_model(settings["chemistry"]));
  fmt::print("{} {} {} {} {}\n", flame.speed, flame.thermal_thickness, flame.pressure,
             flame.temperature.front(), flame.temperature.back());
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return dynamic_cast<const flamebrush::InputError*>(&error) != nullptr ? 2 : 1;
}
