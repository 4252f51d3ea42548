#include "core/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/log.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace flamebrush {
namespace {

std::string json_string(std::string_view text) {
  std::string json = "\"";
  for (const char letter : text) {
    if (static_cast<unsigned char>(letter) < 0x20) {
      json += fmt::format("\\u{:04x}", static_cast<int>(letter));
      continue;
    }
    if (letter == '"' || letter == '\\') json += '\\';
    json += letter;
  }
  return json + '"';
}

}  // namespace

Place Place::in_text(std::string source, std::string_view text, std::size_t offset) {
  const std::string_view before = text.substr(0, offset);
  return {std::move(source), static_cast<int>(std::count(before.begin(), before.end(), '\n') + 1),
          static_cast<int>(before.size() - before.rfind('\n'))};
}

void refuse_nul_bytes(std::string_view text, const std::string& source) {
  const std::size_t at = text.find('\0');
  if (at == std::string_view::npos) return;
  Place::in_text(source, text, at)
      .fail(
          "here is a NUL byte, so the file is binary or damaged. If it is the right file, delete the byte.");
}

std::string Place::to_string() const {
  return line > 0 ? fmt::format("{}:{}:{}", source, line, column) : source;
}

void Place::fail(std::string_view message) const {
  throw InputError(source.empty() ? std::string(message) : fmt::format("{}: {}", to_string(), message));
}

Setting Setting::scalar(std::string text, Place place) {
  Setting setting;
  setting.kind_ = Kind::scalar;
  setting.text_ = std::move(text);
  setting.place_ = std::move(place);
  return setting;
}

void Setting::expected(std::string_view what) const {
  const std::string found = is_scalar() ? fmt::format("'{}'", text_)
                            : is_list() ? "a list"
                            : is_map()  ? "a map"
                                        : "nothing";
  fail(fmt::format("{} {}, but found {}.", key_.empty() ? "expected" : fmt::format("'{}' needs", key_), what,
                   found));
}

const Setting* Setting::find(std::string_view key) const {
  for (const Setting& entry : entries()) {
    if (entry.key_ == key) return &entry;
  }
  const std::string lower = to_lower(key);
  for (const Setting& entry : entries()) {
    if (entry.key_.size() == key.size() && to_lower(entry.key_) == lower) return &entry;
  }
  return nullptr;
}

const Setting& Setting::operator[](std::string_view key) const {
  static const Setting absent;
  const Setting* entry = find(key);
  return entry != nullptr ? *entry : absent;
}

const Setting& Setting::at(std::string_view key) const {
  const Setting& entry = (*this)[key];
  if (entry) return entry;
  (key_.empty() ? place_ : key_place_)
      .fail(fmt::format("the key '{}' is missing{}. Add it.", key,
                        key_.empty() ? "" : fmt::format(" under '{}'", key_)));
}

void Setting::allow_only(const std::vector<std::string>& keys) const {
  for (const Setting& entry : entries()) {
    if (std::any_of(keys.begin(), keys.end(), [&](const std::string& key) { return find(key) == &entry; }))
      continue;
    const std::string lower = to_lower(entry.key_);
    if (std::any_of(keys.begin(), keys.end(),
                    [&](const std::string& key) { return to_lower(key) == lower; })) {
      entry.key_place_.fail(fmt::format("the key '{}' appears twice. Keep one.", entry.key_));
    }
    const std::string hint = did_you_mean(entry.key_, keys);
    entry.key_place_.fail(
        fmt::format("unknown key '{}'.{}", entry.key_,
                    hint.empty() ? fmt::format(" The keys here are: {}.", join(keys)) : hint));
  }
}

const std::vector<Setting>& Setting::entries() const {
  if (*this && !is_map()) expected("keys with values, such as {key: value}");
  return children_;
}

std::vector<Setting> Setting::items() const {
  if (!*this || is_list()) return children_;
  return {*this};
}

const std::string& Setting::text() const {
  if (!is_scalar()) expected("a single value");
  return text_;
}

double Setting::number() const {
  const auto value = is_scalar() ? parse_number(text_) : std::nullopt;
  if (!value || !std::isfinite(*value)) {
    expected(text_.find(',') != std::string::npos ? "a number with a decimal point" : "a number");
  }
  return *value;
}

Index Setting::integer(Index lowest, Index highest) const {
  const auto value = is_scalar() ? parse_number(text_) : std::nullopt;
  constexpr double largest_exact = 0x1p53;
  if (!value || *value != std::floor(*value) || std::abs(*value) > largest_exact ||
      static_cast<Index>(*value) < lowest || static_cast<Index>(*value) > highest) {
    expected(fmt::format("a whole number from {} to {}", lowest, highest));
  }
  return static_cast<Index>(*value);
}

bool Setting::flag() const {
  const std::string word = to_lower(trim(text_));
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  expected("true or false");
}

double Setting::quantity(std::string_view unit) const {
  const std::string& written = text();
  return at_place(place_, [&] { return parse_quantity(written, unit); });
}

std::size_t Setting::choice(const std::vector<std::string>& options) const {
  const std::string word = to_lower(trim(text()));
  for (std::size_t i = 0; i < options.size(); ++i) {
    if (to_lower(options[i]) == word) return i;
  }
  fail(fmt::format("unknown {} '{}'.{} The choices are: {}.", key_.empty() ? "value" : key_, text_,
                   did_you_mean(text_, options), join(options)));
}

std::filesystem::path Setting::path() const { return std::filesystem::path(folder_) / text(); }

void Setting::set(std::string_view dotted_key, Setting value) {
  const std::size_t dot = dotted_key.find('.');
  const std::string_view key = dotted_key.substr(0, dot);
  if (!*this) kind_ = Kind::map;
  // Under `define`, k is not K.
  const Setting* known = find(key);
  if (known != nullptr && known->key_ != key && to_lower(key_) == "define") {
    if (key.size() < 3) {
      known = nullptr;
    } else {
      log::warning(value.place_, fmt::format("'{}' is taken as the pipeline's '{}'.", key, known->key_),
                   "Spell it as the pipeline does, or choose a name that differs by more than its case.");
    }
  }
  if (known == nullptr) {
    Setting& added = children_.emplace_back();
    added.key_ = key;
    added.place_ = added.key_place_ = value.place_;
  }
  Setting& entry = children_[find(key) - children_.data()];
  if (dot != std::string_view::npos) {
    entry.set(dotted_key.substr(dot + 1), std::move(value));
    return;
  }
  value.key_ = entry.key_;
  value.key_place_ = entry.key_place_;
  entry = std::move(value);
}

std::string Setting::to_json() const {
  if (!*this) return "null";
  if (is_scalar()) {
    const auto value = parse_number(text_);
    const bool plain_number = value && std::isfinite(*value) && fmt::format("{}", *value) == text_;
    return plain_number || text_ == "true" || text_ == "false" ? text_ : json_string(text_);
  }
  std::vector<std::string> parts;
  for (const Setting& child : children_)
    parts.push_back((is_map() ? json_string(child.key_) + ": " : "") + child.to_json());
  return is_map() ? "{" + join(parts) + "}" : "[" + join(parts) + "]";
}

}  // namespace flamebrush
