#include "commands/commands.hpp"
#include "guide/reference.hpp"

namespace flamebrush::apps {

Command explain_command() {
  return {
      "explain",
      "Show a name's formula, unit, inputs and reference",
      {{"NAME", "A quantity, closure, function or type of analysis", Parameter::Kind::required}},
      [](const Arguments& arguments, const Communicator&) { return guide::explain(arguments.text("NAME")); }};
}

}  // namespace flamebrush::apps
