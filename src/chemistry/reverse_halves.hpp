#pragma once

#include <set>
#include <string>
#include <string_view>

/// Cantera's converter splits a Chemkin reaction with a REV line in two, which shifts the numbers of all
/// later ones. A last comment in the converted text lists the second halves, so that they can be counted with
/// the first.
namespace flamebrush::chemistry {

/// That comment, for this Chemkin text; empty if no reaction is split.
std::string reverse_halves_comment(const std::string& chemkin);
/// Their positions among the converted reactions, from 0.
std::set<std::size_t> reverse_halves(std::string_view yaml);
/// The text without the comment, which changes nothing but the numbers of reactions.
std::string without_reverse_halves(const std::string& yaml);

}  // namespace flamebrush::chemistry
