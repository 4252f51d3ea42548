#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "flamebrush/core/error.hpp"
#include "flamebrush/core/snapshot.hpp"

/// Readers, kernels and analyses from outside the tree; see docs/extending.md. Needs C++20.
/// Add them on every rank, before any pipeline starts. A name that is taken throws InputError.
namespace flamebrush {

/// A file format.
struct Reader {
  std::string name;
  std::string about;
  /// Whether a file or folder is of this format. It is asked before the built-in readers.
  std::function<bool(const std::filesystem::path&)> detect;
  /// The snapshots under a path, in order. It should read no field yet.
  std::function<std::vector<std::shared_ptr<const Snapshot>>(const std::filesystem::path&)> open;
};
void add_reader(Reader reader);

/// A batch of cells: one array for each scalar, all of one length.
using Inputs = std::span<const std::span<const double>>;
using Outputs = std::span<const std::span<double>>;

/// A function of the expression language, whose value in a cell depends on its arguments in that cell.
struct Kernel {
  std::string name;
  std::string about;
  /// Each takes a scalar. With none, it takes any arguments, and vectors and tensors by component.
  std::vector<std::string> parameters;
  /// Fills every output. Called from several threads at once.
  std::function<void(Inputs, Outputs)> run;
  int rank = 0;           ///< Of the result: 0, 1 or 2, for 1, 3 or 9 outputs with the last index fastest.
  std::string unit{};     ///< Of the result, in SI; empty if unknown.
  std::string version{};  ///< Change it with the results, so that older checkpoints are refused.
};
void add_kernel(Kernel kernel);

/// A type of analysis: a statistic of fixed size, which is gathered in parts and merged.
struct Analysis {
  struct Column {
    std::string name;
    std::string unit{};
  };

  std::string name;
  std::string about;
  std::vector<std::string> keys;  ///< Each is required, and holds a scalar expression.
  std::vector<double> empty_state;
  /// Takes in cells of positive weight and finite inputs, which follow the order of `keys`.
  /// Called from several threads at once, each with its own state.
  std::function<void(std::span<const double> weights, Inputs, std::span<double> state)> add;
  std::vector<Column> columns;  ///< Of the table, after `width`.
  std::function<std::vector<std::vector<double>>(std::span<const double> state)> rows;
  /// Takes another state into `state`. By default the two are added.
  std::function<void(std::span<const double> other, std::span<double> state)> merge{};
  std::string version{};  ///< Change it with the meaning of the state, so that older checkpoints are refused.
};
void add_analysis(Analysis analysis);

/// The whole flamebrush command, with what has been added; returns its exit status. Call it once, from main.
/// Under a launcher it starts and ends MPI.
int command_line(int argc, const char* const* argv);

}  // namespace flamebrush
