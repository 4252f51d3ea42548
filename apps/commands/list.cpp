#include "commands/commands.hpp"
#include "core/text.hpp"
#include "pipeline/reference.hpp"

namespace flamebrush::apps {

Command list_command() {
  return {"list",
          "List what flamebrush knows",
          {{"TOPIC", join(pipeline::list_topics()) + "; by default all"},
           {"--markdown", "Print the catalogue as a reference page", Parameter::Kind::flag}},
          [](const Arguments& arguments, const Communicator&) {
            if (arguments.has("--markdown")) return pipeline::catalogue_page();
            const std::vector<std::string>& topics = pipeline::list_topics();
            return pipeline::list(arguments.has("TOPIC") ? topics[arguments.setting("TOPIC").choice(topics)]
                                                         : "");
          }};
}

}  // namespace flamebrush::apps
