// Solves the flame that its argument describes in YAML, and prints S_L, delta_th, the points and the CPU
// time.
#include <fmt/core.h>

#include <ctime>

#include "flamelet/flames/free_flame.hpp"

int main(int argc, char** argv) {
  using namespace flamebrush;
  if (argc != 2) return 2;
  const std::clock_t start = std::clock();
  const auto flame = flamelet::solve_free_flame(Setting::parse(argv[1], "the argument"), nullptr);
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  fmt::print("{} {} {} {}\n", flame.speed, flame.thermal_thickness, flame.x.size(), seconds);
}
