#pragma once

#include <string>

namespace flamebrush {

/// Something that a run has to tell its user, short of an error.
struct Diagnostic {
  enum class Kind {
    note,    ///< A choice made on the user's behalf, or the effect of what the user asked for.
    warning  ///< A result may be wrong.
  };
  Kind kind = Kind::note;
  std::string place;  ///< Such as "study.yaml:14:12" or an analysis's name; empty for the whole run.
  std::string message;
  std::string remedy;  ///< Every warning has one.

  bool is_warning() const { return kind == Kind::warning; }
  /// The line that the user reads, such as "warning: <place>: <message> <remedy>".
  std::string text() const;
  bool operator==(const Diagnostic&) const = default;
};

}  // namespace flamebrush
