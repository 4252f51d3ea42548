#include <cassert>
#include <string>

#include "figure/typeset.hpp"
#include "fuzz.hpp"

/// A label holds no tags but its own.
void flamebrush::fuzz::parse(std::string_view text) {
  const std::string svg = figure::typeset_label(text, 44).svg;
  for (std::size_t at = 0; (at = svg.find('<', at)) != std::string::npos; ++at) {
    const std::string_view tag = std::string_view(svg).substr(at);
    assert(tag.starts_with("<tspan ") || tag.starts_with("</tspan>"));
  }
}
