#include "guide/init.hpp"

#include "commands/commands.hpp"

namespace flamebrush::apps {

Command init_command() {
  using Kind = Parameter::Kind;
  return {
      "init", "Write a commented starter pipeline for a dataset",
      with_settings_options({{"DATASET", "A file, a folder or a pattern", Kind::required},
                             {"--output", "The new file; by default study.yaml", Kind::optional, "FILE"}}),
      [](const Arguments& arguments, const Communicator& comm) {
        const Setting given = pipeline_of_dataset(arguments);
        const std::string file = arguments.has("--output") ? arguments.text("--output") : "study.yaml";
        if (comm.is_root()) guide::write_starter(file, given, *io::open_dataset(given["input"]));
        return "wrote " + file + "\nnext: flamebrush run " + file + "\n";
      }};
}

}  // namespace flamebrush::apps
