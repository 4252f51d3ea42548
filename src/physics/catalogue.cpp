#include <cassert>

#include "physics/definition.hpp"

namespace flamebrush::physics {
namespace {

struct EmbeddedFile {
  std::string_view name;
  const char* text;
};

constexpr EmbeddedFile files[] = {
#include "catalogue_files.inc"
};

Definitions load_catalogue() {
  Definitions definitions;
  for (const EmbeddedFile& file : files) {
    // A source without a name adds no place to messages, which then point at the user's own text alone.
    const Setting entries = Setting::parse(file.text, "");
    for (const Setting& entry : entries.entries()) {
      Definition definition = parse_definition(entry);
      definition.topic = file.name.substr(0, file.name.find('.'));
      assert(!definitions.all().contains(definition.name));
      definitions.add(std::move(definition));
    }
  }
  return definitions;
}

}  // namespace

const Definitions& catalogue() {
  static const Definitions definitions = load_catalogue();
  return definitions;
}

}  // namespace flamebrush::physics
