#pragma once

#include "analysis/ledger.hpp"
#include "physics/quantities.hpp"

namespace flamebrush::analysis {

/// A lowered expression, with its text as the user wrote it.
struct Named : physics::Quantity {
  std::string text;

  /// A scalar for each component, named with its suffix.
  std::vector<Named> scalars() const;
};

/// One cell of a row of results.
struct Entry {
  std::string column;
  Table::Cell cell;
  std::string unit;
  bool trailing = false;  ///< Stands after std_error, snapshot and time, which so keep their released places.
};

/// What an analysis works with at one filter width, or at width 0 for all that is not filtered.
///
/// An analysis is a plain function of its settings and a study, which is called again after each pass over
/// the snapshots. It lowers all its expressions first, so that bad input shows before any heavy work. Then it
/// asks for statistics, returns early while they are null, and in the end adds rows. It needs no code for
/// threads, ranks, memory, masks, checkpoints, `per_snapshot` or standard errors.
class Study {
 public:
  /// `stage` 0 is the unfiltered one, and stage i is that of widths[i - 1].
  Study(std::string name, physics::Quantities& quantities, Ledger& ledger,
        const std::vector<physics::FilterWidth>& widths, int stage, int group);

  const std::string& name() const { return name_; }
  physics::Quantities& quantities() const { return quantities_; }
  const physics::Setup& setup() const { return quantities_.setup(); }
  graph::Graph& graph() const { return quantities_.graph(); }
  const Grid& grid() const { return setup().grid; }
  /// This stage's width; all zeros in the unfiltered stage.
  physics::FilterWidth width() const { return stage_ > 0 ? widths_[stage_ - 1] : physics::FilterWidth{}; }
  std::size_t n_widths() const { return widths_.size(); }
  /// How many snapshots the gathered statistics hold.
  std::size_t n_snapshots() const { return ledger_.n_snapshots; }
  /// Whether results that do, or do not, depend on the filter belong to this stage.
  bool covers(bool filtered) const { return filtered == (stage_ > 0); }

  /// In the unfiltered stage, filtered expressions are lowered at the first width, only to be checked.
  Named lower(const Setting& expression) const { return lower(expression.text(), expression.place()); }
  Named lower(const std::string& text, const Place& place) const;
  /// The same, with some names bound to values throughout.
  Named lower_with(const std::string& text, const Place& place,
                   const std::map<std::string, graph::Value>& bindings) const;
  /// The same, for what must be a scalar; `role` reads "a condition".
  Named lower_scalar(const std::string& text, const Place& place, std::string_view role) const;
  /// A formula of our own, which the user's definitions cannot change by accident. Errors take `place`.
  Named lower_internal(const std::string& formula, const Place& place) const;
  /// The scalar components of one expression or a list of them.
  std::vector<Named> lower_all(const Setting& expressions) const;

  /// The statistic of these columns over the snapshots that the rows stand for; null until it is gathered.
  template <class Accumulator>
  const Accumulator* gather(std::vector<graph::NodeId> columns, Accumulator prototype) {
    return static_cast<const Accumulator*>(
        request({std::move(columns), std::make_shared<Accumulator>(std::move(prototype))}, "", false)
            .value_or(nullptr));
  }
  /// The same, but always over all snapshots: for what later statistics build on, such as a range.
  template <class Accumulator>
  const Accumulator* survey(std::vector<graph::NodeId> columns, Accumulator prototype) {
    return static_cast<const Accumulator*>(
        request({std::move(columns), std::make_shared<Accumulator>(std::move(prototype))}, "", true)
            .value_or(nullptr));
  }
  /// Has a sink's consumer see every snapshot once; `purpose` tells it from other consumers of the same
  /// fields. None until that is done, and then its accumulator, if it has one.
  std::optional<const statistics::Accumulator*> capture(graph::Sink sink, const std::string& purpose) {
    return request(std::move(sink), purpose, false);
  }
  /// For a consumer that writes files. They go in the subfolder name() of the staging folder.
  std::shared_ptr<const Staging> staging() const;

  /// Whether rows are wanted now. If not, an analysis may skip the work of making them.
  bool reports() const { return ledger_.findings != nullptr; }
  /// Adds a row, after a first column `width`, to the table <name> or <name>.<part>.
  /// All rows of a table have the same columns. A column `mean` gets a standard error.
  void add_row(const std::vector<Entry>& entries, const std::string& part = "") const;
  /// Has the report draw a table, if that gets any rows. Saying the same at each width draws it once.
  void plot(Plot plot) const;
  /// Adds a figure that no table holds to the report.
  void show(figure::Figure figure) const;
  /// Tells the user that a result at this width may be wrong, and what to do.
  void warn(const std::string& message, const std::string& remedy) const;
  /// Tells of a choice made on the user's behalf, or of the effect of what the user asked for.
  void note(const std::string& message) const;
  /// Warns if a value that is to be set against another, or added to it, has another dimension.
  void check_units(const Named& value, const Named& reference, const Place& place) const;
  /// Has the first rank write a further file, named within the results folder, once that is complete.
  void write_later(const std::filesystem::path& file, LaterFile::Write write) const;

 private:
  std::optional<const statistics::Accumulator*> request(graph::Sink sink, const std::string& purpose,
                                                        bool of_all_snapshots);

  std::string name_;
  physics::Quantities& quantities_;
  Ledger& ledger_;
  const std::vector<physics::FilterWidth>& widths_;
  std::optional<physics::FilterWidth> lowering_width_;
  int stage_;
  int group_;
};

}  // namespace flamebrush::analysis
