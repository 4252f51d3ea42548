#pragma once

#include <string>
#include <vector>

#include "core/diagnostic.hpp"

namespace flamebrush {
class Communicator;
struct Place;
}  // namespace flamebrush

/// Messages to the user, on stderr, and the collector of a run's diagnostics. Each distinct one is shown
/// once.
namespace flamebrush::log {

void report(const Diagnostic& diagnostic);
/// A choice made on the user's behalf, said aloud.
void note(const std::string& message);
void note(const Place& place, const std::string& message);
/// A result may be wrong. The remedy is a sentence that says what to do.
void warning(const std::string& message, const std::string& remedy);
void warning(const Place& place, const std::string& message, const std::string& remedy);
/// Progress and results, as they are.
void line(const std::string& message);
/// Replaces the status line at the foot of a terminal; empty text removes it.
void status(const std::string& text);

/// Shows nothing from now on: for every rank but the first.
void silence();
/// Those of the run so far, in order.
std::vector<Diagnostic> diagnostics();
/// Hands the first rank what only others have found. Collective.
void collect(const Communicator& comm);
/// Throws InputError if the run has given a warning.
void refuse_warnings();
/// Empties the collector, before another run in this process.
void forget();

}  // namespace flamebrush::log
