#pragma once

#include <mutex>

#include "physics/definition.hpp"

namespace flamebrush::physics {

/// The definitions built into the program, from the files in catalogue/. Each is parsed when it is first
/// needed, since parsing them all would double the start-up time. Threads may share it.
class Catalogue {
 public:
  Catalogue();

  bool contains(std::string_view name) const { return entries_.contains(name); }
  Definitions::Match find(std::string_view name, const std::vector<std::string>& species) const;
  const std::map<std::string, Definition, std::less<>>& all() const;
  /// Those that have been needed so far, by name.
  std::vector<const Definition*> parsed() const;

 private:
  struct Entry {
    std::string_view topic;
    std::string_view text;
  };
  void parse(std::string_view name) const;

  std::map<std::string_view, Entry> entries_;
  mutable std::mutex mutex_;
  mutable Definitions parsed_;
};

const Catalogue& catalogue();

}  // namespace flamebrush::physics
