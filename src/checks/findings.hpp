#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/diagnostic.hpp"

namespace flamebrush::checks {

/// What one check says of one snapshot.
struct Finding {
  std::string check;
  std::string message;  ///< May be empty if the check passed.
  std::string remedy;   ///< Empty if the check passed.
  /// For a property of the whole series, which one snapshot may misjudge.
  bool needs_majority = false;

  bool is_fault() const { return !remedy.empty(); }
};
using Findings = std::vector<Finding>;

/// The verdict on a series: each fault once, as the first snapshot that has it shows it.
class Verdict {
 public:
  /// Takes the snapshots in their order.
  void add(const std::string& label, const Findings& findings);

  /// Before the series is complete, only those that no further snapshot can overturn.
  std::vector<Diagnostic> warnings(bool is_complete = true) const;
  void warn(bool is_complete = true) const;
  /// By check that found no fault, what it last said.
  std::map<std::string, std::string> passed() const;

 private:
  struct Votes {
    Finding finding;  ///< The first fault, or else the last pass.
    std::string label;
    int lead = 0;  ///< Faults less passes.
  };
  std::vector<Votes> votes_;
};

}  // namespace flamebrush::checks
