// The command with what the example leaves out: a merge of its own, a vector kernel, and mistakes.
#include <cmath>
#include <cstdio>

#include "flamebrush/extend.hpp"

using namespace flamebrush;

int main(int argc, char** argv) {
  const auto powers = [](Inputs inputs, Outputs outputs) {
    for (std::size_t power = 0; power < 3; ++power) {
      for (std::size_t cell = 0; cell < inputs[0].size(); ++cell)
        outputs[power][cell] = std::pow(inputs[0][cell], power);
    }
  };
  add_kernel({"powers", "1, a and a^2", {"a"}, powers, 1});

  Analysis peak{"peak", "The greatest value", {"of"}, {-INFINITY}};
  peak.merge = [](std::span<const double> other, std::span<double> state) {
    for (const double value : other) state[0] = std::max(state[0], value);
  };
  peak.add = [merge = peak.merge](std::span<const double>, Inputs inputs, std::span<double> state) {
    merge(inputs[0], state);
  };
  peak.columns = {{"peak"}};
  peak.rows = [](std::span<const double> state) { return std::vector(1, std::vector{state[0]}); };
  add_analysis(peak);
  if (argc > 1) return command_line(argc, argv);

  const auto refused = [](const auto& add) {
    try {
      add();
    } catch (const InputError& error) {
      std::puts(error.what());
    }
  };
  refused([&] { add_kernel({"sqrt", "", {"a"}, powers}); });
  refused([&] { add_kernel({"tilde", "", {"a"}, powers}); });
  refused([&] { add_kernel({"a b", "", {"a"}, powers}); });
  refused([&] { add_kernel({"length", "", {"a"}, powers, 0, "mm"}); });
  refused([&] { add_reader({"VTK"}); });
  refused([&] { add_analysis(peak); });
  peak.name = "other";
  peak.columns = {{"width"}};
  refused([&] { add_analysis(peak); });
}
