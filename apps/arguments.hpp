#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/communicator.hpp"
#include "core/settings.hpp"

namespace flamebrush::apps {

/// A positional argument such as "DATASET", or an option such as "--output".
struct Parameter {
  enum class Kind { required, optional, repeated, flag };

  std::string name;
  std::string about;
  Kind kind = Kind::optional;
  std::string value_name;  ///< Such as "DIR", for the help.
};

/// What the user gave, by parameter name.
class Arguments {
 public:
  explicit Arguments(std::map<std::string, std::vector<std::string>> values) : values_(std::move(values)) {}

  bool has(const std::string& name) const { return !all(name).empty(); }
  const std::vector<std::string>& all(const std::string& name) const { return values_.at(name); }
  std::string text(const std::string& name) const { return has(name) ? all(name).back() : ""; }
  /// The value as a Setting, whose errors name the parameter; absent if it is not given.
  Setting setting(const std::string& name) const {
    return has(name) ? Setting::scalar(text(name), {name}) : Setting();
  }

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Command {
  std::string name;
  std::string about;
  std::vector<Parameter> parameters;
  /// Runs on every rank, and returns the text for standard output.
  std::function<std::string(const Arguments&, const Communicator&)> run;
};

struct Outcome {
  std::string output;   ///< For stdout.
  bool strict = false;  ///< Whether a warning is to count as a failure.
};

/// Parses the command line and runs its command, or returns the help or the version. Throws InputError.
Outcome run_command_line(const std::vector<Command>& commands, int argc, const char* const* argv,
                         const Communicator& comm);

}  // namespace flamebrush::apps
