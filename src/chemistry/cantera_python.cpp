#include "chemistry/cantera_python.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>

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

Finished run_process(std::vector<std::string> arguments) {
  std::vector<char*> pointers;
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);

  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) return {false, std::strerror(errno)};
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  ::posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
  ::posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  pid_t child = 0;
  const int error = ::posix_spawnp(&child, pointers[0], &actions, nullptr, pointers.data(), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  ::close(ends[1]);

  Finished finished;
  std::array<char, 4096> chunk{};
  for (ssize_t count = 0; (count = ::read(ends[0], chunk.data(), chunk.size())) != 0;) {
    if (count > 0) finished.output.append(chunk.data(), count);
    if (count < 0 && errno != EINTR) break;
  }
  ::close(ends[0]);
  if (error != 0) return {false, std::strerror(error)};
  int status = -1;
  while (::waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  finished.succeeded = status == 0;
  return finished;
}

}  // namespace flamebrush::chemistry
