#pragma once

#include <string>
#include <string_view>

/// Names, expressions and units as a paper would print them.
namespace flamebrush::figure {

struct Label {
  std::string svg;            ///< The escaped content of a <text>.
  std::size_t n_letters = 0;  ///< As they are seen.
};

/// "bar(rho) * S_d [m/s]" with a barred Greek letter, italics and a subscript. Units stay as they are, and so
/// does the whole of a text that holds quotes or markup. One of over `max_letters` loses its middle, since
/// units and indices stand at the end.
Label typeset_label(std::string_view text, std::size_t max_letters);

/// "kg/m^3" as "kg/m³".
std::string typeset_unit(std::string_view unit);

}  // namespace flamebrush::figure
