#include "solver/reaction.hpp"

#include <atomic>
#include <numeric>

#include "core/threads.hpp"

namespace flamebrush::solver {
namespace {

/// The error of a step stays well below that of splitting reaction from transport.
constexpr chemistry::ReactorTolerances tolerances{.relative = 1e-5, .absolute = 1e-9};

}  // namespace

std::vector<Handover> level_costs(std::vector<double> costs) {
  const double mean = std::accumulate(costs.begin(), costs.end(), 0.0) / static_cast<double>(costs.size());
  const double slack = 0.02 * mean;
  std::vector<Handover> handovers;
  for (int from = 0, to = 0; from < std::ssize(costs) && to < std::ssize(costs);) {
    if (costs[from] <= mean + slack) {
      ++from;
    } else if (costs[to] >= mean - slack) {
      ++to;
    } else {
      const double cost = std::min(costs[from] - mean, mean - costs[to]);
      handovers.push_back({from, to, cost});
      costs[from] -= cost;
      costs[to] += cost;
    }
  }
  return handovers;
}

Reaction::Reaction(const Gas& gas, const Mesh& mesh)
    : gas_(gas),
      mesh_(mesh),
      chunk_size_(std::clamp<Index>(mesh.grid().n_cells() / mesh.comm().size() / 16, 128, 1024)),
      record_size_(2 + chunk_size_ * std::ssize(gas.scalars())),
      chunks_(Tiling::of_at_most(mesh.block(), chunk_size_)),
      costs_(chunks_.size()) {
  while (std::ssize(reactors_) < n_threads()) reactors_.emplace_back(gas.model(), tolerances);
}

void Reaction::pack(const Fields& scalars, Index chunk, double* record) const {
  record[0] = static_cast<double>(chunks_[chunk].n_cells());
  for (std::size_t s = 0; s < scalars.size(); ++s) scalars[s].read({row(record, s), chunks_[chunk]});
}

void Reaction::unpack(double* record, Index chunk, const Fields& scalars) {
  costs_[chunk] = record[1];
  for (std::size_t s = 0; s < scalars.size(); ++s) scalars[s].write({row(record, s), chunks_[chunk]});
}

void Reaction::react(chemistry::Reactor& reactor, double* record, double duration) const {
  Workspace work(mesh_);
  const auto size = static_cast<Index>(record[0]);
  std::vector<double*> rows;
  for (std::size_t s = 0; s < gas_.scalars().size(); ++s) rows.push_back(row(record, s));
  const Gas::Batch cells = gas_.batch(work, rows, size);
  double* costs = work.take(Box::of_shape({1, 1, size})).data;
  reactor.advance({cells.size, gas_.pressure(), cells.temperature, cells.mass_fractions.data(), costs},
                  duration);
  record[1] = std::accumulate(costs, costs + size, 0.0);
}

void Reaction::plan(std::vector<Parcel>& lent, std::vector<Parcel>& borrowed) const {
  const Communicator& comm = mesh_.comm();
  if (comm.size() == 1) return;
  std::vector<double> totals(comm.size());
  totals[comm.rank()] = std::accumulate(costs_.begin(), costs_.end(), 0.0);
  comm.sum(totals);
  // The dearest chunks go first, since they move the most work for their bytes.
  std::vector<Index> kept(costs_.size());
  std::iota(kept.begin(), kept.end(), 0);
  std::sort(kept.begin(), kept.end(), [&](Index a, Index b) { return costs_[a] > costs_[b]; });
  for (Handover handover : level_costs(totals)) {
    if (handover.to == comm.rank()) borrowed.push_back({handover.from, {}, {0}});
    if (handover.from != comm.rank()) continue;
    Parcel parcel{handover.to};
    std::erase_if(kept, [&](Index chunk) {
      if (costs_[chunk] > handover.cost) return false;
      handover.cost -= costs_[chunk];
      parcel.chunks.push_back(chunk);
      return true;
    });
    parcel.records = {static_cast<double>(parcel.chunks.size())};
    lent.push_back(std::move(parcel));
  }
  send(lent, borrowed);  // Only their counts, so far.
  for (std::vector<Parcel>* parcels : {&lent, &borrowed}) {
    for (Parcel& parcel : *parcels)
      parcel.records.resize(static_cast<Index>(parcel.records[0]) * record_size_);
  }
}

void Reaction::send(std::vector<Parcel>& out, std::vector<Parcel>& in) const {
  const auto messages = [](std::vector<Parcel>& parcels) {
    std::vector<Communicator::Message> all;
    for (Parcel& parcel : parcels) all.push_back({parcel.peer, parcel.records});
    return all;
  };
  mesh_.comm().exchange(messages(out), messages(in));
}

void Reaction::advance(const Fields& scalars, double duration) {
  std::vector<Parcel> lent;
  std::vector<Parcel> borrowed;
  plan(lent, borrowed);
  std::vector<bool> is_lent(chunks_.size());
  for (Parcel& parcel : lent) {
    for (std::size_t i = 0; i < parcel.chunks.size(); ++i) {
      pack(scalars, parcel.chunks[i], &parcel.records[i * record_size_]);
      is_lent[parcel.chunks[i]] = true;
    }
  }
  send(lent, borrowed);

  std::vector<double*> guests;
  for (Parcel& parcel : borrowed) {
    for (std::size_t at = 0; at < parcel.records.size(); at += record_size_)
      guests.push_back(&parcel.records[at]);
  }
  std::atomic<Index> next{-std::ssize(guests)};
  parallel_for(std::ssize(reactors_), [&](Index thread) {
    Workspace work(mesh_);
    double* record = work.take(Box::of_shape({1, 1, record_size_})).data;
    for (Index chunk = next++; chunk < chunks_.size(); chunk = next++) {
      if (chunk < 0) {
        react(reactors_[thread], guests[-1 - chunk], duration);
      } else if (!is_lent[chunk]) {
        pack(scalars, chunk, record);
        react(reactors_[thread], record, duration);
        unpack(record, chunk, scalars);
      }
    }
  });

  send(borrowed, lent);
  for (Parcel& parcel : lent) {
    for (std::size_t i = 0; i < parcel.chunks.size(); ++i)
      unpack(&parcel.records[i * record_size_], parcel.chunks[i], scalars);
  }
}

}  // namespace flamebrush::solver
