#include "core/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <algorithm>
#include <cstdio>
#include <functional>
#include <mutex>

#include "core/communicator.hpp"
#include "core/muted_notes.hpp"
#include "core/settings.hpp"
#include "core/text.hpp"

namespace flamebrush {

std::string Diagnostic::text() const {
  const bool needs_stop = !remedy.empty() && !message.ends_with('.') && !message.ends_with('?');
  return (is_warning() ? "warning: " : "note: ") + (place.empty() ? "" : place + ": ") + message +
         (needs_stop ? "." : "") + (remedy.empty() ? "" : " " + remedy);
}

}  // namespace flamebrush

namespace flamebrush::log {
namespace {

struct State {
  State() { logger.set_pattern("%v"); }

  void erase_status() {
    if (!status.empty()) std::fputs("\r\033[K", stderr);
  }
  void show(const std::string& message) {
    if (silent) return;
    erase_status();
    logger.log(spdlog::level::info, spdlog::string_view_t(message));
    std::fputs(status.c_str(), stderr);
  }

  std::mutex mutex;
  spdlog::logger logger{"flamebrush", std::make_shared<spdlog::sinks::stderr_sink_st>()};
  std::vector<Diagnostic> diagnostics;
  std::string status;
  bool silent = false;
};

State& state() {
  static State instance;
  return instance;
}

using Kind = Diagnostic::Kind;

/// The catalogue's own formulas have no place.
std::string name_of(const Place& place) { return place.source.empty() ? "" : place.to_string(); }

thread_local int n_mutes = 0;

}  // namespace

MutedNotes::MutedNotes() { ++n_mutes; }
MutedNotes::~MutedNotes() { --n_mutes; }

bool MutedNotes::are_muted() { return n_mutes > 0; }

void report(const Diagnostic& diagnostic) {
  if (!diagnostic.is_warning() && n_mutes > 0) return;
  const std::scoped_lock lock(state().mutex);
  std::vector<Diagnostic>& known = state().diagnostics;
  if (std::find(known.begin(), known.end(), diagnostic) != known.end()) return;
  known.push_back(diagnostic);
  state().show(diagnostic.text());
}

void note(const std::string& message) { report({Kind::note, "", message}); }
void note(const Place& place, const std::string& message) { report({Kind::note, name_of(place), message}); }

void warning(const std::string& message, const std::string& remedy) {
  report({Kind::warning, "", message, remedy});
}

void warning(const Place& place, const std::string& message, const std::string& remedy) {
  report({Kind::warning, name_of(place), message, remedy});
}

void line(const std::string& message) {
  const std::scoped_lock lock(state().mutex);
  state().show(message);
}

void status(const std::string& text) {
  const std::scoped_lock lock(state().mutex);
  if (state().silent) return;
  state().erase_status();
  state().status = text;
  std::fputs(text.c_str(), stderr);
}

void silence() {
  const std::scoped_lock lock(state().mutex);
  state().silent = true;
}

std::vector<Diagnostic> diagnostics() {
  const std::scoped_lock lock(state().mutex);
  return state().diagnostics;
}

void collect(const Communicator& comm) {
  const auto save = [] {
    std::string bytes;
    for (const auto& [kind, place, message, remedy] : diagnostics())
      bytes += fmt::format("{1}{0}{2}{0}{3}{0}{4}{0}", '\0', kind == Kind::warning, place, message, remedy);
    return bytes;
  };
  comm.reduce(save, [](const std::string& bytes) {
    const std::vector<std::string> parts = split(bytes, '\0');
    for (std::size_t i = 0; i + 3 < parts.size(); i += 4)
      report({parts[i] == "true" ? Kind::warning : Kind::note, parts[i + 1], parts[i + 2], parts[i + 3]});
  });
}

void refuse_warnings() {
  const std::vector<Diagnostic> all = diagnostics();
  const auto count = std::count_if(all.begin(), all.end(), std::mem_fn(&Diagnostic::is_warning));
  if (count == 0) return;
  throw InputError(fmt::format("the run is strict, and gave {} warning{}. Follow {} above.", count,
                               count == 1 ? "" : "s", count == 1 ? "its remedy" : "their remedies"));
}

void forget() {
  const std::scoped_lock lock(state().mutex);
  state().diagnostics.clear();
}

}  // namespace flamebrush::log
