#include "guide/inspect.hpp"

#include "commands/commands.hpp"
#include "core/log.hpp"

namespace flamebrush::apps {

Command inspect_command() {
  return {"inspect", "Show a dataset's grid, snapshots and variables, and anything suspicious",
          with_settings_options({{"DATASET", "A file, a folder or a pattern", Parameter::Kind::required}}),
          [](const Arguments& arguments, const Communicator&) {
            const Setting pipeline = pipeline_of_dataset(arguments);
            std::string text = guide::inspect(pipeline, *io::open_dataset(pipeline["input"]));
            if (arguments.has("--strict") && text.find("\nsuspicious: ") != std::string::npos)
              log::warning("the data is suspicious.", "Follow the advice in each line `suspicious:`.");
            return text;
          }};
}

}  // namespace flamebrush::apps
