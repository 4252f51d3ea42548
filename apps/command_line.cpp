#include <cstdio>

#include "commands/commands.hpp"
#include "core/log.hpp"
#include "flamebrush/extend.hpp"

namespace flamebrush {

int command_line(int argc, const char* const* argv) {
  const MpiSession mpi;
  const Communicator& world = mpi.world();
  if (!world.is_root()) log::silence();
  try {
    world.guard([&] {
      const apps::Outcome outcome = apps::run_command_line(apps::commands(), argc, argv, world);
      log::collect(world);
      if (!world.is_root()) return;
      std::fputs(outcome.output.c_str(), stdout);
      std::fflush(stdout);
      if (outcome.strict) log::refuse_warnings();
    });
    return 0;
  } catch (const std::exception& error) {
    log::line(std::string("error: ") + error.what());
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}

}  // namespace flamebrush
