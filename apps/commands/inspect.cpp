#include "guide/inspect.hpp"

#include "commands/commands.hpp"

namespace flamebrush::apps {

Command inspect_command() {
  return {"inspect", "Show a dataset's grid, snapshots and variables, and anything suspicious",
          with_settings_options({{"DATASET", "A file, a folder or a pattern", Parameter::Kind::required}}),
          [](const Arguments& arguments, const Communicator&) {
            const Setting pipeline = pipeline_of_dataset(arguments);
            return guide::inspect(pipeline, *io::open_dataset(pipeline["input"]));
          }};
}

}  // namespace flamebrush::apps
