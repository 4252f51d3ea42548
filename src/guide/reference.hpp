#pragma once

#include <string>
#include <vector>

/// The program's account of itself, from the catalogue and the registries.
namespace flamebrush::guide {

/// What `list` takes.
const std::vector<std::string>& list_topics();
/// One line for each item of a topic; of all topics if it is empty.
std::string list(const std::string& topic);
/// A name's formula, unit, inputs and reference. Throws InputError for an unknown name.
std::string explain(const std::string& name);
/// The whole catalogue as a Markdown page.
std::string catalogue_page();

}  // namespace flamebrush::guide
