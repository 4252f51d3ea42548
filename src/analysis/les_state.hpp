#pragma once

#include "analysis/study.hpp"

namespace flamebrush::analysis {

/// What a model takes from the DNS that an LES would not have.
struct Information {
  std::string unfiltered;             ///< The stored variables that it reads without a filter.
  std::vector<std::string> filtered;  ///< Filtered fields outside the LES state, such as "bar(c)".
  /// With `gradients: les`, whether it differentiates filtered fields on the DNS grid, and at the spacing
  /// Delta.
  bool dns_stencils = false;
  bool les_stencils = false;

  /// Such as "bar(c) and k_sgs", or "nothing".
  std::string text() const;
};

/// What an LES knows at the study's width: bar(rho), bar(p), and the Favre-filtered velocity, temperature,
/// enthalpy, mass fractions, c and mixture fraction. Sums of them count too, as do wider filters of them.
class LesState {
 public:
  explicit LesState(const Study& study);

  /// Decided from the graph alone, so it holds for any expression.
  Information beyond(const graph::Value& model) const;

 private:
  /// How a node follows from the unfiltered data.
  struct Form {
    bool fixed = false;       ///< It is a number, or a part of the geometry.
    bool unfiltered = false;  ///< Some stored variable reaches it without a filter.
    bool per_mass = false;    ///< It is linear in the Favre-filtered variables.
    bool per_volume = false;  ///< Its plain filter is part of the state.
  };
  /// Of the value's ancestry.
  std::map<graph::NodeId, Form> forms(const graph::Value& value) const;
  Form form_of(graph::NodeId id, const std::map<graph::NodeId, Form>& earlier) const;
  /// The filters of unfiltered data whose results are not part of the state.
  std::set<graph::NodeId> foreign_filters(const std::map<graph::NodeId, Form>& forms) const;
  std::vector<std::string> names_of(const std::set<graph::NodeId>& filters) const;
  /// No components if the data cannot give it.
  graph::Value lower_if_possible(const std::string& formula) const;

  const Study& study_;
  std::set<graph::NodeId> per_mass_;
  std::vector<graph::NodeId> density_;  ///< One node, or none. Likewise the next two.
  std::vector<graph::NodeId> pressure_;
  std::vector<graph::NodeId> fluid_;
};

}  // namespace flamebrush::analysis
