#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "core/text.hpp"
#include "flamebrush/core/error.hpp"

namespace flamebrush::api {

/// Refuses a name that is no identifier, or that one of the `registry` has in any letter case.
template <class Entries>
void check_new_name(const std::string& name, std::string_view kind, const Entries& registry) {
  const auto in_words = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
  if (name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0 ||
      !std::all_of(name.begin(), name.end(), in_words)) {
    throw InputError(fmt::format("'{}' cannot name a {}. Use letters, digits and _.", name, kind));
  }
  for (const auto& entry : registry) {
    if (to_lower(entry.name) == to_lower(name))
      throw InputError(fmt::format("there is a {} named '{}' already. Choose another name.", kind, name));
  }
}

}  // namespace flamebrush::api
