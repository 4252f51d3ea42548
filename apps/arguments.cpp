// The only file that sees CLI11.
#include "arguments.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "core/text.hpp"
#include "core/version.hpp"

namespace flamebrush::apps {
namespace {

void add_parameter(CLI::App& app, const Parameter& parameter) {
  using Kind = Parameter::Kind;
  CLI::Option* option =
      parameter.kind == Kind::flag ? app.add_flag(parameter.name) : app.add_option(parameter.name);
  option->description(parameter.about)->required(parameter.kind == Kind::required);
  if (parameter.kind != Kind::flag) option->type_name(parameter.value_name);
  if (parameter.kind == Kind::repeated) option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

/// Refuses the first word that the parser had no use for.
void refuse_extras(const CLI::App& app, const std::vector<std::string>& known, const char* kind) {
  const std::vector<std::string> extras = app.remaining();
  if (extras.empty()) return;
  throw InputError(fmt::format("unknown {} '{}'.{} See `flamebrush {}--help`.", kind, extras[0],
                               did_you_mean(extras[0], known),
                               app.get_parent() != nullptr ? app.get_name() + " " : ""));
}

}  // namespace

Outcome run_command_line(const std::vector<Command>& commands, int argc, const char* const* argv,
                         const Communicator& comm) {
  CLI::App app("A priori analysis and post-processing of combustion DNS.", "flamebrush");
  app.set_version_flag("--version", fmt::format("flamebrush {}", version()));
  app.allow_extras()->require_subcommand(0, 1);
  std::vector<std::string> names;
  for (const Command& command : commands) {
    names.push_back(command.name);
    CLI::App* subcommand = app.add_subcommand(command.name, command.about);
    for (const Parameter& parameter : command.parameters) add_parameter(*subcommand, parameter);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForVersion& request) {
    return {std::string(request.what()) + "\n"};
  } catch (const CLI::Success&) {
    return {app.help()};
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    throw InputError(fmt::format("{}. See `flamebrush {}--help`.", error.what(),
                                 chosen.empty() ? "" : chosen[0]->get_name() + " "));
  }
  refuse_extras(app, names, "command");

  for (const Command& command : commands) {
    const CLI::App& subcommand = *app.get_subcommand(command.name);
    if (!subcommand.parsed()) continue;
    std::map<std::string, std::vector<std::string>> values;
    std::vector<std::string> known;
    for (const Parameter& parameter : command.parameters) {
      values[parameter.name] = subcommand.get_option(parameter.name)->results();
      known.push_back(parameter.name);
    }
    refuse_extras(subcommand, known, "argument");
    const bool strict = values.contains("--strict") && !values["--strict"].empty();
    return {command.run(Arguments(std::move(values)), comm), strict};
  }
  throw InputError("no command is given.\n\n" + app.help());
}

}  // namespace flamebrush::apps
