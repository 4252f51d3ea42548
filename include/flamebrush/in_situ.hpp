#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "flamebrush/in_situ.h"

namespace flamebrush {

/// Owns a session of in_situ.h, whose functions these are. Each returns FLAMEBRUSH_OK or an error code.
/// Needs only C++11.
class InSitu {
 public:
  using Triple = std::array<std::int64_t, 3>;

  /// Collective. `communicator` is MPI_Comm_c2f(comm), or FLAMEBRUSH_NO_MPI. Later calls return any error.
  InSitu(const std::string& pipeline, const std::string& output, int communicator, std::int64_t every = 1,
         const std::string& options = "") noexcept {
    flamebrush_session* session = nullptr;
    flamebrush_create(&session, pipeline.c_str(), output.c_str(), communicator, every, options.c_str());
    session_.reset(session);
  }

  /// The cell centres [m] of the whole grid. An axis without coordinates has one cell.
  int set_grid(const std::vector<double>& x, const std::vector<double>& y = {},
               const std::vector<double>& z = {}, const std::array<bool, 3>& periodic = {}) noexcept {
    const std::int64_t shape[] = {n_cells(x), n_cells(y), n_cells(z)};
    const int flags[] = {periodic[0], periodic[1], periodic[2]};
    return flamebrush_set_grid(session_.get(), shape, points(x), points(y), points(z), flags);
  }

  /// The cells that this rank owns, counted from 0.
  int set_block(const Triple& first, const Triple& count) noexcept {
    return flamebrush_set_block(session_.get(), first.data(), count.data());
  }

  /// `first` points at the block's first cell; `strides` are in elements, along x, y and z.
  int add_array(const std::string& name, const double* first, const Triple& strides,
                const std::string& options = "") noexcept {
    return flamebrush_add_array(session_.get(), name.c_str(), first, FLAMEBRUSH_FLOAT64, strides.data(),
                                options.c_str());
  }
  int add_array(const std::string& name, const float* first, const Triple& strides,
                const std::string& options = "") noexcept {
    return flamebrush_add_array(session_.get(), name.c_str(), first, FLAMEBRUSH_FLOAT32, strides.data(),
                                options.c_str());
  }

  /// Collective.
  int step(std::int64_t number, double time) noexcept {
    return flamebrush_step(session_.get(), number, time);
  }
  /// Collective. Writes the results so far.
  int finish() noexcept { return flamebrush_finish(session_.get()); }

  const char* message() const noexcept { return flamebrush_message(session_.get()); }

 private:
  static std::int64_t n_cells(const std::vector<double>& axis) {
    return axis.empty() ? 1 : static_cast<std::int64_t>(axis.size());
  }
  static const double* points(const std::vector<double>& axis) {
    return axis.empty() ? nullptr : axis.data();
  }

  std::unique_ptr<flamebrush_session, void (*)(flamebrush_session*)> session_{nullptr, flamebrush_destroy};
};

}  // namespace flamebrush
