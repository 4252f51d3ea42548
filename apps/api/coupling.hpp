#pragma once

#include "api/host.hpp"
#include "pipeline/in_situ.hpp"

namespace flamebrush::api {

/// A pipeline on a host's arrays. Every call is collective, and belongs inside the communicator's guard.
class Coupling {
 public:
  Coupling(const Communicator& comm, const std::string& pipeline, const std::string& output,
           const char* options);

  Host& host() { return host_; }
  bool started() const { return in_situ_.has_value(); }

  /// Checks the pipeline against the host, and takes over what is saved of the steps before this one.
  void start(std::int64_t step);
  void analyse(std::int64_t step, double time);
  void finish();

 private:
  Setting pipeline_;
  pipeline::RunOptions options_;
  Host host_;
  std::optional<pipeline::InSitu> in_situ_;
};

}  // namespace flamebrush::api
