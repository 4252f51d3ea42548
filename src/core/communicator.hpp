#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace flamebrush {

/// A group of processes. The default one is this process alone, and needs no MPI.
///
/// Every operation is collective and begins by checking that no rank has failed. So inside `guard`, an
/// exception on one rank is rethrown on all at their next operation, and none is left waiting.
class Communicator {
 public:
  Communicator() = default;
  /// A duplicate of the communicator with this Fortran handle (MPI_Comm_c2f).
  static Communicator from_handle(int fortran_handle);
  /// For libraries that need the MPI communicator (MPI_Comm_f2c); only if size() > 1.
  /// Call barrier() right before each of their collective calls, which do not check for failed ranks.
  int handle() const;

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  /// Runs `work`. If it throws on any rank, the lowest such rank's error is thrown on all.
  void guard(const std::function<void()>& work) const;

  void barrier() const;
  /// Replaces each value by its sum, or maximum, over the ranks.
  void sum(std::span<double> values) const;
  void max(std::span<double> values) const;
  double sum(double value) const;
  double max(double value) const;
  /// The root's bytes, on every rank.
  std::string broadcast(std::string bytes) const;
  /// Folds all ranks' states into the root's in a fixed order, along a binary tree.
  void reduce(const std::function<std::string()>& save,
              const std::function<void(const std::string&)>& merge) const;

  struct Message {
    int peer;
    std::span<double> values;
  };
  /// Delivers the sends. Messages between two ranks match in order, and their sizes must agree.
  void exchange(const std::vector<Message>& sends, const std::vector<Message>& receives) const;

  /// The ranks that give the same colour.
  Communicator split(int colour) const;
  /// How many ranks share this one's node.
  int n_ranks_on_node() const;

  /// What `exchange` has sent from this process so far.
  struct Traffic {
    std::int64_t n_messages = 0;
    std::int64_t n_bytes = 0;
  };
  static Traffic traffic();

 private:
  struct Handle;
  explicit Communicator(std::shared_ptr<Handle> handle);
  void check_in(const std::exception* failure) const;

  std::shared_ptr<Handle> handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// Starts MPI for a program's lifetime, but only under a launcher, since starting it takes 0.4 s.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

  const Communicator& world() const { return world_; }

 private:
  bool started_ = false;
  Communicator world_;
};

}  // namespace flamebrush
