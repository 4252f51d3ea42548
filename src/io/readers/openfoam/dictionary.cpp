#include "io/readers/openfoam/dictionary.hpp"

#include <fmt/core.h>

#include <cctype>
#include <span>

namespace flamebrush::io::openfoam {
namespace {

constexpr int max_depth = 64;
constexpr int max_included = 256;
constexpr std::size_t max_bytes = std::size_t{1} << 26;

/// Of a scope such as "a/b/".
std::string outer_scope(const std::string& scope) {
  return scope.size() < 2 ? "" : scope.substr(0, scope.rfind('/', scope.size() - 2) + 1);
}

}  // namespace

std::string unquoted(const std::string& token) {
  return token.size() > 1 && token[0] == '"' ? token.substr(1, token.size() - 2) : token;
}

void require_plain(const Tokens& value, std::string_view key, const Extent& file) {
  for (const std::string& token : value) {
    if (token.starts_with('#')) {
      file.fail(
          fmt::format("'{}' depends on {}, and code in a case is never run. Put the value in its place, or "
                      "use a time that the solver wrote.",
                      key, token));
    }
    if (token.starts_with('$'))
      file.fail(fmt::format("'{}' needs {}, which is not defined. Put the value in its place.", key, token));
  }
}

bool Dictionary::read(Scanner& scanner, std::string_view stop) {
  if (read_entries(scanner, "", 0, stop)) return true;
  if (scanner.peek() != Scanner::end_of_file) scanner.fail_for_want_of("a key");
  return false;
}

void Dictionary::read_block(Scanner& scanner) {
  scanner.expect('{');
  read_entries(scanner, "", 0, "");
  scanner.expect('}');
}

Tokens Dictionary::read_value(Scanner& scanner) { return read_value(scanner, ""); }

const Tokens* Dictionary::find(const std::string& key) const {
  const auto found = entries_.find(key);
  return found == entries_.end() ? nullptr : &found->second;
}

std::string Dictionary::text(const std::string& key) const {
  const Tokens* value = find(key);
  return value != nullptr && value->size() == 1 ? unquoted(value->front()) : "";
}

void Dictionary::spend(std::size_t n_bytes, const Scanner& scanner) {
  n_bytes_ += n_bytes + sizeof(std::string);
  if (n_bytes_ > max_bytes) scanner.fail("the entries take more than 64 MiB. Is the file damaged?");
}

bool Dictionary::read_entries(Scanner& scanner, const std::string& scope, int depth, std::string_view stop) {
  if (depth > max_depth) scanner.fail("dictionaries and included files are nested more than 64 deep.");
  while (scanner.peek() != Scanner::end_of_file && scanner.peek() != '}') {
    if (scanner.accept(';')) continue;
    const std::string token = scanner.token();
    const std::string key = scope + unquoted(token);
    spend(key.size(), scanner);
    if (token == stop && n_open_conditions_ == 0) return true;
    if (token.starts_with('#')) {
      obey(token, scanner, scope, depth);
    } else if (scanner.accept('{')) {
      read_entries(scanner, key + "/", depth + 1, "");
      scanner.expect('}');
    } else {
      Tokens value = read_value(scanner, scope);
      entries_[key] = n_open_conditions_ > 0 ? Tokens{"#if"} : std::move(value);
    }
  }
  return false;
}

void Dictionary::obey(const std::string& directive, Scanner& scanner, const std::string& scope, int depth) {
  const bool is_optional = directive == "#includeIfPresent" || directive == "#sinclude";
  if (directive == "#include" || is_optional) {
    const std::string name = expand_string(unquoted(scanner.token()), scope, scanner);
    if (++n_included_ > max_included) scanner.fail("more than 256 files are included.");
    const std::optional<Extent> file = includes_ ? includes_(name, scanner.extent()) : std::nullopt;
    if (!file && is_optional) return;
    if (!file) scanner.fail(fmt::format("the included file {} is missing. Is the case complete?", name));
    Scanner included(*file);
    read_entries(included, scope, depth + 1, "");
  } else if (directive == "#codeStream") {
    scanner.expect('{');
    read_entries(scanner, scope + directive + "/", depth + 1, "");
    scanner.expect('}');
  } else if (directive == "#endif") {
    n_open_conditions_ = std::max(n_open_conditions_ - 1, 0);
  } else if (directive != "#else") {
    if (directive.starts_with("#if")) ++n_open_conditions_;
    scanner.skip_line();
  }
}

Tokens Dictionary::read_value(Scanner& scanner, const std::string& scope) {
  Tokens value;
  for (Index depth = 0; depth > 0 || (!scanner.accept(';') && scanner.peek() != '}');) {
    std::string token = scanner.token();
    if (token.empty()) scanner.fail_for_want_of("';'");
    if (token == "(" || token == "{") ++depth;
    if (token == ")" || token == "}") --depth;
    if (token.starts_with('"')) token = expand_string(token, scope, scanner);
    const Tokens* macro = token.starts_with('$') ? find_macro(token.substr(1), scope) : nullptr;
    for (const std::string& part :
         macro != nullptr ? std::span(*macro) : std::span<const std::string>(&token, 1)) {
      spend(part.size(), scanner);
      value.push_back(part);
    }
  }
  return value;
}

/// Reads name, {name}, a.b and a/b from this scope outwards, and after : / or ! from the top.
const Tokens* Dictionary::find_macro(std::string name, std::string scope) const {
  if (name.starts_with('{') && name.ends_with('}')) name = name.substr(1, name.size() - 2);
  if (name.find_first_of(":/!") == 0) {
    name.erase(0, 1);
    scope.clear();
  }
  for (; name.starts_with("../"); name.erase(0, 3)) scope = outer_scope(scope);
  std::string path = name;
  std::replace(path.begin(), path.end(), '.', '/');
  for (;; scope = outer_scope(scope)) {
    if (const Tokens* value = find(scope + name)) return value;
    if (const Tokens* value = find(scope + path)) return value;
    if (scope.empty()) return nullptr;
  }
}

/// Macros that name no entry, such as $FOAM_CASE, stay. The environment is never read.
std::string Dictionary::expand_string(std::string text, const std::string& scope, const Scanner& scanner) {
  for (std::size_t at = 0; (at = text.find('$', at)) != std::string::npos;) {
    std::size_t end = at + 1;
    const bool has_braces = text[end] == '{';
    if (has_braces) ++end;
    while (std::isalnum(static_cast<unsigned char>(text[end])) != 0 || text[end] == '_') ++end;
    if (has_braces && text[end] == '}') ++end;
    const Tokens* value = find_macro(text.substr(at + 1, end - at - 1), scope);
    if (value == nullptr || value->size() != 1) {
      at = end;
      continue;
    }
    const std::string word = unquoted(value->front());
    spend(word.size(), scanner);
    text.replace(at, end - at, word);
    at += word.size();
  }
  return text;
}

}  // namespace flamebrush::io::openfoam
