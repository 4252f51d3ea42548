#include "chemistry/readers/cantera_python.hpp"

#include <cstdlib>

#include "core/process.hpp"
#include "core/text.hpp"

namespace flamebrush::chemistry {
namespace {

namespace fs = std::filesystem;

std::optional<CanteraPython> ask(const std::string& program) {
  // Finding the package is much quicker than importing it. The working folder is not searched.
  const Finished answer =
      run_process({program, "-c",
                   "import sys; sys.path = [p for p in sys.path if p]; import importlib.util as u; "
                   "print(u.find_spec('cantera').submodule_search_locations[0])"});
  if (!answer.succeeded) return std::nullopt;
  return CanteraPython{program, split(trim(answer.output), '\n').back()};
}

}  // namespace

std::optional<CanteraPython> find_cantera() {
  const char* chosen = std::getenv("FLAMEBRUSH_PYTHON");
  if (chosen != nullptr && *chosen != '\0') return ask(chosen);
  std::error_code error;
  const fs::path bin = fs::read_symlink("/proc/self/exe", error).parent_path();
  if (error) return ask("python3");
  // That of the environment which pip installed the command in, or that of the checkout.
  for (const fs::path& python : {bin / "python", bin.parent_path().parent_path() / ".venv/bin/python"}) {
    if (!fs::exists(python, error)) continue;
    if (auto found = ask(python.string())) return found;
  }
  return ask("python3");
}

}  // namespace flamebrush::chemistry
