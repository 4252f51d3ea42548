// chemistry_driver SETTINGS FOLDER [--transport] [--trust-cti]
// Evaluates the model on FOLDER/states (raw rows of a Batch) into FOLDER/results, and stores its source
// there.
#include <fmt/core.h>

#include <set>

#include "batch.hpp"
#include "core/file.hpp"

int main(int argc, char** argv) try {
  using namespace flamebrush;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::set<std::string> flags(arguments.begin(), arguments.end());
  const std::filesystem::path folder = arguments.at(1);
  if (flags.contains("--trust-cti")) chemistry::trust_cti_files();
  const auto model = chemistry::make_model(Setting::parse(arguments[0], "settings", folder));
  for (const auto& species : model->description().species)
    fmt::print("{} {}\n", species.name, species.molar_mass);

  const File states = File::open(folder / "states");
  chemistry::testing::Batch batch(*model,
                                  states.size() / sizeof(double) / (2 + model->description().species.size()));
  states.read(0, batch.in.values.data(), batch.in.values.size() * sizeof(double));
  batch.evaluate(flags.contains("--transport"));
  File::create(folder / "results")
      .write(0, batch.out.values.data(), batch.out.values.size() * sizeof(double));
  const std::string& text = model->description().source.mechanism_text;
  File::create(folder / "stored.yaml").write(0, text.data(), text.size());
  return 0;
} catch (const flamebrush::InputError& error) {
  fmt::print(stderr, "error: {}\n", error.what());
  return 2;
}
