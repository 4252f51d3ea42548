#pragma once

#include <string>
#include <vector>

/// Messages to the user, on stderr. Each distinct note or warning is shown once, and kept for the run's
/// record.
namespace flamebrush::log {

/// A choice made on the user's behalf, said aloud.
void note(const std::string& message);
/// Something suspicious that does not stop the run.
void warning(const std::string& message);
/// Progress and results, as they are.
void line(const std::string& message);
/// Replaces the status line at the foot of a terminal; empty text removes it.
void status(const std::string& text);

/// Shows nothing from now on: for every rank but the first.
void silence();
/// The notes and warnings so far, each with its prefix.
std::vector<std::string> history();
/// Empties the history, before another run in this process.
void forget();

}  // namespace flamebrush::log
