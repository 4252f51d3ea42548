#pragma once

#include <map>

#include "io/readers/openfoam/scanner.hpp"

namespace flamebrush::io::openfoam {

using Tokens = std::vector<std::string>;

/// The file that an #include in the file `from` names, if it exists.
using Includes = std::function<std::optional<Extent>(const std::string& name, const Extent& from)>;

/// A file's entries, with macros and included files expanded. Programs, such as #calc, stay as they are.
class Dictionary {
 public:
  explicit Dictionary(Includes includes = {}) : includes_(std::move(includes)) {}

  /// Reads entries up to the end, or up to and including the key `stop`. Returns whether it met that.
  bool read(Scanner& scanner, std::string_view stop = "");
  /// Reads entries between braces.
  void read_block(Scanner& scanner);
  /// Reads the value after a key, up to its semicolon.
  Tokens read_value(Scanner& scanner);

  /// The value of a key such as "Kinetics/folder"; null if there is none.
  const Tokens* find(const std::string& key) const;
  /// The same without quotes if it is one word or string, and otherwise empty.
  std::string text(const std::string& key) const;

 private:
  bool read_entries(Scanner& scanner, const std::string& scope, int depth, std::string_view stop);
  void obey(const std::string& directive, Scanner& scanner, const std::string& scope, int depth);
  Tokens read_value(Scanner& scanner, const std::string& scope);
  const Tokens* find_macro(std::string name, std::string scope) const;
  std::string expand_string(std::string text, const std::string& scope, const Scanner& scanner);
  void spend(std::size_t n_bytes, const Scanner& scanner);

  Includes includes_;
  std::map<std::string, Tokens> entries_;
  std::size_t n_bytes_ = 0;
  int n_included_ = 0;
  int n_open_conditions_ = 0;
};

std::string unquoted(const std::string& token);
/// Throws InputError if the value of `key` holds a program or a macro without a value.
void require_plain(const Tokens& value, std::string_view key, const Extent& file);

}  // namespace flamebrush::io::openfoam
