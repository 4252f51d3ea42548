#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/registry.hpp"
#include "analysis/sampling.hpp"
#include "core/text.hpp"
#include "physics/bin_mean.hpp"
#include "physics/catalogue.hpp"

namespace flamebrush::analysis {
namespace {

using graph::NodeId;
using Values = std::vector<double>;  ///< By bin.

/// Each has its name as its text.
struct Equation {
  std::vector<Named> terms;
  std::optional<Named> left;
};

/// The texts of the arguments of a call.
std::vector<std::string> arguments_of(std::string_view call) {
  std::vector<std::string> arguments(1);
  int depth = 0;
  for (const char letter : call) {
    depth -= letter == ')' ? 1 : 0;
    if (depth == 1 && letter == ',') {
      arguments.emplace_back();
    } else if (depth > 0) {
      arguments.back() += letter;
    }
    depth += letter == '(' ? 1 : 0;
  }
  return arguments;
}

/// A budget of the catalogue is written balance(left side, name=term, ...).
Equation from_catalogue(const Setting& name, const Study& study) {
  std::vector<std::string> names;
  for (const auto& [known, entry] : physics::catalogue().all()) {
    if (entry.formula && entry.formula->text == "balance") names.push_back(known);
  }
  const std::vector<std::string> parts =
      arguments_of(physics::catalogue().all().at(names[name.choice(names)]).formula_text);
  Equation equation{{}, study.lower_internal(parts[0], name.place())};
  for (std::size_t i = 1; i < parts.size(); ++i) {
    const std::size_t equals = parts[i].find('=');
    equation.terms.push_back(study.lower_internal(parts[i].substr(equals + 1), name.place()));
    equation.terms.back().text = trim(std::string_view(parts[i]).substr(0, equals));
  }
  return equation;
}

Equation read_equation(const Setting& settings, const Study& study) {
  const Setting& terms = settings["terms"];
  if (settings["of"] && (terms || settings["left"]))
    settings.fail("`of` names a whole budget. Remove `terms` and `left`.");
  if (settings["of"]) return from_catalogue(settings["of"], study);
  Equation equation;
  const std::vector<Setting> written = terms.is_map() ? terms.entries() : terms.items();
  for (const Setting& term : written) {
    Named& named = equation.terms.emplace_back(study.lower_scalar(term.text(), term.place(), "a term"));
    if (terms.is_map()) named.text = term.key();
    if (named.text == "sum" || named.text == "left" || named.text == "residual")
      term.fail(fmt::format("'{}' is the name of a row that every budget has. Rename the term.", named.text));
  }
  if (equation.terms.empty())
    settings.fail("a budget needs `terms`, a map of names to expressions, or `of`, such as budget_area.");
  if (const Setting& left = settings["left"])
    equation.left = study.lower_scalar(left.text(), left.place(), "`left`");
  // The first term that has a unit of its own sets that of all.
  const Named& lead =
      *std::min_element(equation.terms.begin(), equation.terms.end(), [](const Named& a, const Named& b) {
        return (a.dimension && !a.adapts()) > (b.dimension && !b.adapts());
      });
  for (std::size_t i = 0; i < written.size(); ++i)
    study.check_units(equation.terms[i], lead, written[i].place());
  if (equation.left) study.check_units(*equation.left, lead, settings["left"].place());
  return equation;
}

/// Gathers the means that expressions hold, and evaluates the expressions bin by bin.
class BinMeans {
 public:
  BinMeans(Study& study, NodeId term_weight, NodeId volume_weight)
      : study_(study), graph_(study.graph()), term_weight_(term_weight), volume_weight_(volume_weight) {}

  /// Whether a node is a field, with no bin_mean in it.
  bool is_field(NodeId node) const {
    const std::vector<NodeId> sources = graph_.ancestry({node});
    return std::none_of(sources.begin(), sources.end(), [&](NodeId source) { return is_mean(source); });
  }

  void want(const Named& term, const Place& place) {
    if (is_field(term.node())) return want_field(term.node(), term_weight_, term.node());
    const std::function<void(NodeId)> visit = [&](NodeId node) {
      const std::vector<NodeId> inputs = graph_[is_mean(node) ? graph_[node].inputs[0] : node].inputs;
      if (is_mean(node) && is_field(inputs[0]) && is_field(inputs[1])) {
        const NodeId weight = graph_.multiply(volume_weight_, inputs[0]);
        want_field(node,
                   graph_.pointwise(graph::Operation::where, {volume_weight_, weight, graph_.constant(0)}),
                   inputs[1]);
      } else if (graph_[node].as<graph::nodes::Pointwise>()) {
        for (const NodeId input : inputs) visit(input);
      } else if (!graph_.constant_value(node)) {
        place.fail(fmt::format("'{}' mixes bin_mean(...) with a field. Put each field inside one bin_mean.",
                               term.text));
      }
    };
    visit(term.node());
  }

  /// Whether all are gathered.
  bool gather(const Sampling& sampling, const statistics::Binning& binning) {
    n_bins_ = binning.n_bins();
    std::vector<NodeId> all;  // So that the terms add up, they leave out the same cells.
    for (const Condition& condition : sampling.conditions()) all.push_back(condition.quantity.node());
    for (const auto& [weight, group] : groups_)
      all.insert(all.end(), group.columns.begin(), group.columns.end());
    bool complete = true;
    for (auto& [weight, group] : groups_) {
      std::vector<NodeId> columns{sampling.where_defined(weight, all)};
      for (const Condition& condition : sampling.conditions()) columns.push_back(condition.quantity.node());
      columns.insert(columns.end(), group.columns.begin(), group.columns.end());
      group.moments = study_.gather(columns, statistics::Moments(binning, group.columns.size()));
      complete = complete && group.moments != nullptr;
    }
    return complete;
  }

  Values mean(NodeId node) const {
    if (places_.contains(node)) return gathered(node, 0);
    return combine(node);
  }
  /// The mean of the absolute value if all rows are fields, and else the absolute value of the mean.
  Values magnitude(NodeId node, bool of_fields) const {
    Values values = of_fields ? gathered(node, 1) : mean(node);
    for (double& value : values) value = std::abs(value);
    return values;
  }
  /// The statistic of the first field, whose samples stand for those of all.
  const statistics::Moments& samples() const { return *groups_.at(first_weight_.value()).moments; }
  std::int64_t n_non_finite(NodeId node) const {
    std::int64_t most = 0;
    for (const NodeId source : is_field(node) ? std::vector{node} : graph_.ancestry({node})) {
      const auto found = places_.find(source);
      if (found != places_.end())
        most = std::max(most, groups_.at(found->second.first).moments->n_non_finite(found->second.second));
    }
    return most;
  }

 private:
  /// The fields of one weight, each followed by its absolute value.
  struct Group {
    std::vector<NodeId> columns;
    const statistics::Moments* moments = nullptr;
  };

  bool is_mean(NodeId node) const {
    return graph_[node].as<graph::nodes::Output>() != nullptr &&
           graph_[graph_[node].inputs[0]].as<graph::nodes::Kernel>()->name == physics::bin_mean_kernel;
  }

  void want_field(NodeId node, NodeId weight, NodeId field) {
    if (!first_weight_) first_weight_ = weight;
    if (places_.contains(node)) return;
    std::vector<NodeId>& columns = groups_[weight].columns;
    places_[node] = {weight, columns.size()};
    columns.insert(columns.end(), {field, graph_.pointwise(graph::Operation::abs, {field})});
  }

  Values gathered(NodeId node, std::size_t offset) const {
    const auto [weight, column] = places_.at(node);
    Values values;
    for (std::size_t bin = 0; bin < n_bins_; ++bin)
      values.push_back(groups_.at(weight).moments->summary(bin, column + offset).mean);
    return values;
  }

  Values combine(NodeId node) const {
    Values values(n_bins_, graph_.constant_value(node).value_or(NAN));
    if (graph_.constant_value(node)) return values;
    std::vector<Values> operands;
    for (const NodeId input : graph_[node].inputs) operands.push_back(mean(input));
    std::vector<const double*> arrays;
    for (const Values& operand : operands) arrays.push_back(operand.data());
    graph::apply(graph_[node].as<graph::nodes::Pointwise>()->operation, n_bins_, arrays.data(),
                 values.data());
    return values;
  }

  Study& study_;
  graph::Graph& graph_;
  NodeId term_weight_;
  NodeId volume_weight_;
  std::optional<NodeId> first_weight_;
  std::map<NodeId, Group> groups_;                           ///< By weight.
  std::map<NodeId, std::pair<NodeId, std::size_t>> places_;  ///< The group and column of each node's mean.
  std::size_t n_bins_ = 0;
};

/// The terms, and then sum, left and residual. What needs a missing time derivative is the constant NaN.
std::vector<Named> rows_of(const Equation& equation, Study& study) {
  graph::Graph& graph = study.graph();
  const graph::Algebra algebra(graph, study.setup().derivative_order);
  const graph::Value unknown{{graph.constant(NAN)}, equation.terms[0].dimension};
  graph::Value sum = algebra.number(0);
  for (const Named& term : equation.terms) sum = algebra.add(sum, term);
  const graph::Value left = equation.left ? *equation.left : unknown;
  std::vector<Named> rows = equation.terms;
  rows.insert(rows.end(), {{{sum}, "sum"}, {{left}, "left"}, {{algebra.subtract(left, sum)}, "residual"}});
  for (Named& row : rows) {
    const std::vector<NodeId> sources = graph.ancestry({row.node()});
    if (std::binary_search(sources.begin(), sources.end(), unknown.node()))
      row.components = unknown.components;
  }
  return rows;
}

void report(const std::vector<Named>& rows, const BinMeans& means, bool of_fields, const Sampling& sampling,
            const Study& study) {
  const std::size_t n_terms = rows.size() - 3;
  const statistics::Moments& samples = means.samples();
  const std::size_t n_bins = samples.binning().n_bins();
  sampling.report_rejected(samples);
  if (!of_fields)
    study.note("some terms are means already, so every `magnitude` is the absolute value of the mean.");

  // The last entry of each is the mean over all bins.
  const auto with_overall = [&](Values values) {
    double sum = 0;
    double weight = 0;
    for (std::size_t bin = 0; bin < n_bins; ++bin) {
      const double own = samples.summary(bin, 0).weight;
      sum += own > 0 ? own * values[bin] : 0;
      weight += own;
    }
    values.push_back(sum / weight);
    return values;
  };
  Values total(n_bins + 1);
  for (std::size_t term = 0; term < n_terms; ++term) {
    const Values magnitude = with_overall(means.magnitude(rows[term].node(), of_fields));
    for (std::size_t bin = 0; bin <= n_bins; ++bin) total[bin] += magnitude[bin];
  }
  for (const Named& row : rows) {
    const std::string unit = row.unit();
    const Values mean = with_overall(means.mean(row.node()));
    const Values magnitude = with_overall(means.magnitude(row.node(), of_fields));
    const auto figures = [&](std::size_t bin) {
      return std::vector<Entry>{{"mean", mean[bin], unit},
                                {"magnitude", magnitude[bin], unit},
                                {"importance", magnitude[bin] / total[bin], "1"},
                                {"unit", unit}};
    };
    const std::vector<Entry> name{{"term", row.text}};
    for (std::size_t bin = 0; bin < n_bins; ++bin) {
      study.add_row(name + sampling.centres(samples.binning(), bin, "given") +
                    std::vector<Entry>{{"count", samples.summary(bin, 0).count}} + figures(bin));
    }
    if (!sampling.conditions().empty()) study.add_row(name + figures(n_bins), "overall");
    if (!study.graph().constant_value(row.node()))
      sampling.report_non_finite(row.text, means.n_non_finite(row.node()));
  }
}

void plot(const Study& study, const Sampling& sampling) {
  const std::vector<Plot::Column> given = sampling.given_columns();
  if (!given.empty()) {
    Plot terms{.caption = "Terms of the budget",
               .x = given[0],
               .y = {"mean", "mean given " + given[0].label},
               .by = given,
               .reference = {"term", {"left"}}};
    terms.by[0] = {"term"};
    study.plot(std::move(terms));
  }
  study.plot({.kind = Plot::Kind::bars,
              .part = given.empty() ? "" : "overall",
              .caption = "Mean magnitude of each term, as a share of that of all terms",
              .x = {"term"},
              .y = {"importance"}});
}

void run(const Setting& settings, Study& study) {
  const Equation equation = read_equation(settings, study);
  const std::vector<Condition> conditions = parse_conditions(settings["given"], study, 0, 3);
  const Sampling sampling(settings, study, conditions);
  Setting unweighted = settings;
  unweighted.set("weight", Setting::scalar("volume", settings.place()));
  const bool filtered = (equation.left && equation.left->filtered) ||
                        std::any_of(equation.terms.begin(), equation.terms.end(),
                                    [](const Named& term) { return term.filtered; });
  if (!study.covers(filtered || sampling.filtered())) return;

  BinMeans means(study, sampling.columns({}, filtered)[0],
                 Sampling(unweighted, study).columns({}, filtered)[0]);
  const std::vector<Named> rows = rows_of(equation, study);
  const bool of_fields =
      means.is_field(rows[equation.terms.size()].node()) && means.is_field(rows.rbegin()[1].node());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    // Beside bin means, the sum and the residual follow from the other rows.
    const bool is_combination = row == equation.terms.size() || row + 1 == rows.size();
    if (of_fields || !is_combination) means.want(rows[row], settings.place());
  }
  plot(study, sampling);
  const auto binning = sampling.binning();
  if (binning && means.gather(sampling, *binning) && study.reports())
    report(rows, means, of_fields, sampling, study);
}

}  // namespace

AnalysisType budget_type() {
  return {"budget",
          "The terms of an equation, with their sum, importance, left side and residual",
          {"of", "terms", "left", "given"},
          run};
}

}  // namespace flamebrush::analysis
