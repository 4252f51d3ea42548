#include "commands/commands.hpp"
#include "core/text.hpp"
#include "guide/reference.hpp"

namespace flamebrush::apps {

Command list_command() {
  return {
      "list",
      "List what flamebrush knows",
      {{"TOPIC", join(guide::list_topics()) + "; by default all"},
       {"--markdown", "Print the catalogue as a reference page", Parameter::Kind::flag}},
      [](const Arguments& arguments, const Communicator&) {
        if (arguments.has("--markdown")) return guide::catalogue_page();
        const std::vector<std::string>& topics = guide::list_topics();
        return guide::list(arguments.has("TOPIC") ? topics[arguments.setting("TOPIC").choice(topics)] : "");
      }};
}

}  // namespace flamebrush::apps
