#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "flamebrush/core/box.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush {

/// Where a user wrote something. Lines and columns count from 1; line 0 stands for the whole source.
struct Place {
  std::string source;
  int line = 0;
  int column = 0;

  /// The place of the byte at `offset` of a source's text.
  static Place in_text(std::string source, std::string_view text, std::size_t offset);

  /// Such as "study.yaml:14:12".
  std::string to_string() const;
  /// Throws an InputError that starts with this place.
  [[noreturn]] void fail(std::string_view message) const;
};

/// Throws an InputError at the first NUL of a text, the mark of a binary file or of a write that was cut off.
void refuse_nul_bytes(std::string_view text, const std::string& source);

/// A YAML value that remembers its place. Every accessor throws an InputError with that place and advice.
/// Keys and choices match in any letter case, an exact match first. A value left empty counts as absent.
class Setting {
 public:
  /// Refuses duplicate keys, and nesting or alias expansion beyond any real use.
  static Setting load(const std::filesystem::path& file);
  /// `source` names the text in messages; relative paths in it start from `folder`.
  static Setting parse(const std::string& yaml, const std::string& source,
                       const std::filesystem::path& folder = {});

  /// Text that YAML must not interpret, such as a path from the command line.
  static Setting scalar(std::string text, Place place);

  explicit operator bool() const { return kind_ != Kind::absent; }
  bool is_scalar() const { return kind_ == Kind::scalar; }
  bool is_list() const { return kind_ == Kind::list; }
  bool is_map() const { return kind_ == Kind::map; }

  /// The key that this value stands under, if any.
  const std::string& key() const { return key_; }
  const Place& place() const { return place_; }
  const Place& key_place() const { return key_place_; }
  [[noreturn]] void fail(std::string_view message) const { place_.fail(message); }

  /// The value under a key of this map; absent if there is none.
  const Setting& operator[](std::string_view key) const;
  /// The same, but absence is an error.
  const Setting& at(std::string_view key) const;
  /// Refuses every other key, suggesting the nearest of these.
  void allow_only(const std::vector<std::string>& keys) const;
  /// A map's values, in order; none if absent.
  const std::vector<Setting>& entries() const;
  /// A list's values. A lone value counts as a list of one, and an absent one as empty.
  std::vector<Setting> items() const;

  const std::string& text() const;
  /// A finite number.
  double number() const;
  Index integer(Index lowest, Index highest) const;
  bool flag() const;
  /// A number with an optional unit, such as "2 atm", converted to `unit`.
  double quantity(std::string_view unit) const;
  /// The position of the text among `options`.
  std::size_t choice(const std::vector<std::string>& options) const;
  /// The text as a path, which is relative to the file that it was written in.
  std::filesystem::path path() const;

  /// Puts `value` under a dotted key such as "filter.kernel", creating maps on the way.
  void set(std::string_view dotted_key, Setting value);
  /// This value as JSON, which is YAML too.
  std::string to_json() const;

 private:
  enum class Kind { absent, scalar, list, map };
  friend class SettingBuilder;
  const Setting* find(std::string_view key) const;
  [[noreturn]] void expected(std::string_view what) const;

  Kind kind_ = Kind::absent;
  std::string key_;
  std::string text_;
  std::vector<Setting> children_;
  Place place_;
  Place key_place_;
  std::string folder_;
};

/// Runs `work`, and starts any InputError that it throws with `place`.
template <class Work>
auto at_place(const Place& place, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    place.fail(error.what());
  }
}

}  // namespace flamebrush
