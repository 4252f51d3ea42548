#include "physics/catalogue.hpp"

#include <cassert>
#include <cctype>

namespace flamebrush::physics {
namespace {

struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

constexpr EmbeddedFile files[] = {
#include "catalogue_files.inc"
};

/// An entry starts with a letter in the first column.
std::size_t next_entry(std::string_view text, std::size_t at) {
  while (at < text.size() &&
         (std::isalpha(static_cast<unsigned char>(text[at])) == 0 || (at > 0 && text[at - 1] != '\n')))
    at = std::min(text.find('\n', at), text.size() - 1) + 1;
  return at;
}

}  // namespace

Catalogue::Catalogue() {
  for (const EmbeddedFile& file : files) {
    for (std::size_t begin = next_entry(file.text, 0); begin < file.text.size();) {
      const std::string_view text = file.text.substr(begin, next_entry(file.text, begin + 1) - begin);
      const std::string_view name = text.substr(0, text.find_first_of("(:"));
      assert(!contains(name));
      entries_[name] = {file.name.substr(0, file.name.find('.')), text};
      begin += text.size();
    }
  }
}

void Catalogue::parse(std::string_view name) const {
  const auto entry = entries_.find(name);
  if (entry == entries_.end() || parsed_.all().contains(name)) return;
  // A source without a name adds no place to messages, which then point at the user's own text alone.
  const Setting map = Setting::parse(std::string(entry->second.text), "");
  assert(map.entries().size() == 1);
  Definition definition = parse_definition(map.entries().front());
  definition.topic = entry->second.topic;
  parsed_.add(std::move(definition));
}

Definitions::Match Catalogue::find(std::string_view name, const std::vector<std::string>& species) const {
  const std::scoped_lock lock(mutex_);
  parse(name);
  for (const std::string& one : species) parse(without_species(name, one));
  return parsed_.find(name, species);
}

const std::map<std::string, Definition, std::less<>>& Catalogue::all() const {
  const std::scoped_lock lock(mutex_);
  for (const auto& [name, entry] : entries_) parse(name);
  return parsed_.all();
}

std::vector<const Definition*> Catalogue::parsed() const {
  const std::scoped_lock lock(mutex_);
  std::vector<const Definition*> entries;
  for (const auto& [name, entry] : parsed_.all()) entries.push_back(&entry);
  return entries;
}

const Catalogue& catalogue() {
  static const Catalogue instance;
  return instance;
}

}  // namespace flamebrush::physics
