#pragma once

namespace flamebrush::log {

/// Drops this thread's notes while it lives: for work on other data than the user's, such as a flamelet.
class MutedNotes {
 public:
  MutedNotes();
  MutedNotes(const MutedNotes&) = delete;
  MutedNotes& operator=(const MutedNotes&) = delete;
  ~MutedNotes();

  static bool are_muted();
};

}  // namespace flamebrush::log
