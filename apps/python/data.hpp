#pragma once

#include <optional>

#include "api/memory_array.hpp"
#include "core/long_table.hpp"
#include "io/dataset/dataset.hpp"

/// What the Python package asks of the engine. It knows nothing of Python, and serves one call at a time.
namespace flamebrush::python {

/// A pipeline: a file or a ready one's name, if any, under a JSON map from dotted keys to values.
struct Request {
  std::string file;
  std::string changes;
};

struct ArraySnapshot {
  double time;
  std::vector<std::pair<std::string, api::Memory>> arrays;
};

struct RunChoices {
  std::string output;
  std::string memory;  ///< Such as "4GiB"; empty for the default.
  std::string scratch;
  bool resume;
};

/// A scalar, vector or tensor field: the components one after the other, each with z fastest.
struct Evaluated {
  Index3 shape;
  int rank;
  std::vector<double> values;
};

/// A pipeline and its open dataset.
class Data {
 public:
  /// Without arrays, opens the pipeline's `input`. The arrays' memory must outlive this object.
  Data(const Request& request, const std::vector<ArraySnapshot>& arrays);

  const io::Dataset& dataset() const { return *dataset_; }
  std::vector<LongTable> run(const RunChoices& choices) const;
  /// `changes` to the pipeline hold for this call.
  Evaluated evaluate(const std::string& expression, std::size_t snapshot, const std::string& changes,
                     const std::string& scratch) const;

 private:
  Setting pipeline_;
  std::unique_ptr<io::Dataset> dataset_;
};

/// While set, work under way ends with a RunError. May be called from any thread.
void request_stop(bool stop);
void throw_if_stopped();

/// Takes back what add_kernel added.
void remove_kernel(const std::string& name);

}  // namespace flamebrush::python
