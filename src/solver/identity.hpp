#pragma once

#include "solver/case.hpp"

namespace flamebrush::solver {

/// Equal for all runs of one case, which give the same flow.
std::string flow_name(const Identity& identity);

/// The case that continues a run of the `earlier` identity. Where `settings` say the same in other words, it
/// has the earlier ones, so that not even a rounding differs. Throws InputError that names the key of a real
/// change.
Case continued_case(const Case& setup, const Setting& settings, const Identity& earlier);

}  // namespace flamebrush::solver
