#pragma once

#include "pipeline/evaluation.hpp"

/// Whether a pipeline may continue what another began. That depends on what the two compute, and their keys
/// serve only to name a change.
namespace flamebrush::pipeline {

/// Text by name, such as a pipeline's keys or a snapshot's input files.
using Facts = std::map<std::string, std::string>;

Facts facts_of(const Evaluation& evaluation);

struct Difference {
  std::string change;  ///< Such as "filter.kernel has changed from ... to ..."; empty if nothing matters.
  /// Whether the pipeline is as it was, but this version computes it otherwise than the one that saved the
  /// facts.
  bool is_correction = false;

  explicit operator bool() const { return !change.empty(); }
};
Difference compare_facts(const Facts& before, const Facts& now);

/// Of the ready pipelines, one has gained an analysis since the first release. Returns whether that release
/// saved these facts without it, and if so takes it out.
bool drop_added_analysis(Setting& pipeline, const Facts& before);

/// The pipeline, with each value that says what it said before spelt as before. So no label changes, and no
/// rounding of a unit.
Setting respelt(Setting pipeline, const Facts& before, const DataDescription& data);

}  // namespace flamebrush::pipeline
