#pragma once

#include "chemistry/model.hpp"

namespace flamebrush::chemistry {

/// How the first model differs from the second, in a few words; empty if they burn alike. Mechanisms are
/// compared by their rates, so one in another format or order is the same. Their transport may differ.
std::string difference_between(const Model& first, const Model& second);

}  // namespace flamebrush::chemistry
