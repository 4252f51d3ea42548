#include "checks/findings.hpp"

#include <algorithm>

#include "core/log.hpp"

namespace flamebrush::checks {

void Verdict::add(const std::string& label, const Findings& findings) {
  for (const Finding& finding : findings) {
    auto votes = std::find_if(votes_.begin(), votes_.end(),
                              [&](const Votes& known) { return known.finding.check == finding.check; });
    if (votes == votes_.end()) votes = votes_.emplace(votes);
    if (!votes->finding.is_fault()) *votes = {finding, label, votes->lead};
    votes->lead += finding.is_fault() ? 1 : -1;
  }
}

std::vector<Diagnostic> Verdict::warnings(bool is_complete) const {
  std::vector<Diagnostic> all;
  for (const auto& [finding, label, lead] : votes_) {
    if (finding.is_fault() && (!finding.needs_majority || (is_complete && lead >= 0)))
      all.push_back({Diagnostic::Kind::warning, "snapshot " + label, finding.message, finding.remedy});
  }
  return all;
}

void Verdict::warn(bool is_complete) const {
  for (const Diagnostic& warning : warnings(is_complete)) log::report(warning);
}

std::map<std::string, std::string> Verdict::passed() const {
  std::map<std::string, std::string> all;
  for (const Votes& votes : votes_) {
    if (!votes.finding.is_fault() && !votes.finding.message.empty())
      all[votes.finding.check] = votes.finding.message;
  }
  return all;
}

}  // namespace flamebrush::checks
