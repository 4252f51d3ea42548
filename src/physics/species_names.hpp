#pragma once

#include "physics/setup.hpp"

namespace flamebrush::physics {

/// By the model's species, the name under which `define` or the data gives its fraction; empty if neither
/// does. `prefix` is "Y_" or "X_". A name may differ from the mechanism's in letter case and punctuation, as
/// CH2S and CH2* do from CH2(S), if no other species could be meant.
std::vector<std::string> given_names(const Setup& setup, const std::string& prefix);

/// The species without punctuation, so that it can be part of a key under `define`.
std::string plain_spelling(std::string_view species);
/// Y_absent or X_absent, if `define` holds one: the fraction of each species that nothing else gives.
std::optional<std::string> name_for_absent(const Setup& setup);

}  // namespace flamebrush::physics
