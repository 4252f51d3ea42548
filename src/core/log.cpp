#include "core/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <algorithm>
#include <cstdio>
#include <mutex>

#include "core/muted_notes.hpp"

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
  std::vector<std::string> history;
  std::string status;
  bool silent = false;
};

State& state() {
  static State instance;
  return instance;
}

void show_once(const std::string& message) {
  const std::scoped_lock lock(state().mutex);
  std::vector<std::string>& history = state().history;
  if (std::find(history.begin(), history.end(), message) != history.end()) return;
  history.push_back(message);
  state().show(message);
}

thread_local int n_mutes = 0;

}  // namespace

MutedNotes::MutedNotes() { ++n_mutes; }
MutedNotes::~MutedNotes() { --n_mutes; }

void note(const std::string& message) {
  if (n_mutes == 0) show_once("note: " + message);
}
void warning(const std::string& message) { show_once("warning: " + message); }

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

std::vector<std::string> history() {
  const std::scoped_lock lock(state().mutex);
  return state().history;
}

void forget() {
  const std::scoped_lock lock(state().mutex);
  state().history.clear();
}

}  // namespace flamebrush::log
