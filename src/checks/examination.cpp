#include "checks/examination.hpp"

#include <algorithm>
#include <cstring>

#include "checks/inquiry.hpp"
#include "checks/kinds/listed_species.hpp"
#include "core/boxes.hpp"
#include "core/forwarding_snapshot.hpp"
#include "core/muted_notes.hpp"
#include "physics/catalogue.hpp"

namespace flamebrush::checks {
namespace {

constexpr std::size_t most_surveyed = 64;

Concerns concerns_of(physics::Quantities& study, const std::vector<graph::Sink>& sinks,
                     const Setting& input) {
  Concerns concerns{std::set<std::string>{}, false, false, false, study.setup().laminar != nullptr};
  concerns.names_by_hand = static_cast<bool>(input["variables"]);
  concerns.averages_faces = static_cast<bool>(input["staggered"]);
  std::vector<NodeId> roots;
  for (const graph::Sink& sink : sinks) {
    roots.insert(roots.end(), sink.columns.begin(), sink.columns.end());
    concerns.neighbours = concerns.neighbours || sink.consume;
  }
  for (const NodeId id : study.graph().ancestry(roots)) {
    using namespace graph::nodes;
    const graph::Node& node = study.graph()[id];
    if (const auto* read = node.as<Read>()) concerns.variables->insert(read->variable);
    if (node.as<Stencil>() || node.as<Filter>()) concerns.lengths = concerns.neighbours = true;
    if (const auto* kernel = node.as<Kernel>()) {
      concerns.gas = concerns.gas || kernel->name == "kinetics" || kernel->name == "transport" ||
                     kernel->name == "thermodynamics";
    }
  }
  for (const auto& [name, definition] : study.setup().definitions.all()) {
    if (study.was_used(definition)) concerns.definitions.insert(name);
  }
  for (const physics::Definition* entry : physics::catalogue().parsed()) {
    if (!study.was_used(*entry)) continue;
    concerns.entries.push_back(entry);
    concerns.gas =
        concerns.gas || entry->name == "W" || entry->name == "bilger" || entry->name == "element_fraction";
  }
  return concerns;
}

/// The first rank's, on all.
std::vector<Box> broadcast(const Communicator& comm, std::vector<Box> boxes) {
  const std::string bytes =
      comm.broadcast({reinterpret_cast<const char*>(boxes.data()), boxes.size() * sizeof(Box)});
  boxes.resize(bytes.size() / sizeof(Box));
  if (!boxes.empty()) std::memcpy(boxes.data(), bytes.data(), bytes.size());
  return boxes;
}

/// The study's grid within the finest level of a refined mesh.
class FinestLevel final : public ForwardingSnapshot {
 public:
  FinestLevel(RefinedSnapshot levels, std::unique_ptr<Snapshot> uniform, const Box& region)
      : ForwardingSnapshot(*uniform),
        levels_(std::move(levels)),
        uniform_(std::move(uniform)),
        corner_(corner_of(region)) {}

  void read(const std::string& variable, View out) const override {
    levels_.levels.back()->read(variable, {out.data, shift(out.box, corner_), out.strides});
  }

 private:
  RefinedSnapshot levels_;
  std::unique_ptr<Snapshot> uniform_;
  Index3 corner_;
};

/// What to check, and with which share of the full effort. A refined mesh is seen as its stencils see it, at
/// a cost that follows its stored cells.
std::pair<std::unique_ptr<Snapshot>, double> subject_of(const io::Dataset& dataset, std::size_t index) {
  const std::optional<Refinement>& refinement = dataset.info().refinement;
  if (!refinement) return {dataset.snapshot(index), 1};
  RefinedSnapshot levels = dataset.refined_snapshot(index);
  const double share = std::clamp(static_cast<double>(levels.n_stored_cells()) / (1 << 26), 1.0 / 32, 1.0);
  return {std::make_unique<FinestLevel>(std::move(levels), dataset.snapshot(index), refinement->region),
          share};
}

}  // namespace

std::string Survey::seemingly_periodic() const { return verdict.passed()[periodic_hint]; }

std::vector<std::string> Survey::passed() const {
  std::vector<std::string> all;
  for (const auto& [check, text] : verdict.passed()) {
    if (check != periodic_hint) all.push_back(text);
  }
  return all;
}

Examination::Examination(const physics::Setup& setup) : Examination(setup, Concerns{}) {}

Examination::Examination(physics::Quantities& study, const std::vector<graph::Sink>& sinks,
                         const Setting& input)
    : Examination(study.setup(), concerns_of(study, sinks, input)) {}

Examination::Examination(const physics::Setup& setup, Concerns concerns)
    : cells_(std::make_unique<Cells>(setup.grid)) {
  const log::MutedNotes muted;
  inquiry_ = std::make_unique<Inquiry>(setup, std::move(concerns));
  fluid_ = inquiry_->watch(inquiry_->lower("fluid_fraction"));
  check_composition(*inquiry_);
  check_state(*inquiry_);
  check_listed_species(*inquiry_);
  const bool has_space = setup.n_flow_dimensions != 0;
  if (has_space) check_spacing(*inquiry_);
  check_progress(*inquiry_);
  check_mixture_fraction(*inquiry_);
  check_single_step(*inquiry_);
  check_rates(*inquiry_);
  check_properties(*inquiry_);
  check_constants(*inquiry_, check_laminar_flame(*inquiry_));
  check_manifolds(*inquiry_);
  if (has_space) check_walls(*inquiry_);
  if (has_space) check_layout(*inquiry_);
  if (has_space) check_staggering(*inquiry_);
  numbers_ = numbers_check(*inquiry_);
  variables_ = inquiry_->graph().variables(inquiry_->watched());
}

Examination::~Examination() = default;

bool Examination::uses_definition(const std::string& name) const {
  return inquiry_->quantities().was_used(inquiry_->setup().definitions.all().at(name));
}

Index Examination::n_bytes() const {
  const std::set<NodeId> watched(inquiry_->watched().begin(), inquiry_->watched().end());
  return static_cast<Index>(cells_->size() * (variables_.size() + watched.size()) * (sizeof(double) + 1));
}

Findings Examination::judge(const Sample& sample) const {
  Evidence evidence(inquiry_->graph(), inquiry_->watched(), fluid_, sample);
  Findings findings;
  numbers_(evidence, findings);
  for (const Check& check : inquiry_->checks()) check(evidence, findings);
  return findings;
}

Findings Examination::during(const Snapshot& snapshot, const Communicator& comm,
                             const std::optional<Box>& block,
                             const std::function<void(const Snapshot&)>& work) const {
  Sample sample(*cells_, snapshot, variables_);
  work(*sample.tap());
  sample.gather(comm, variables_);

  std::string is_unread(variables_.size(), '-');
  for (const std::string& name : sample.unread())
    is_unread[std::find(variables_.begin(), variables_.end(), name) - variables_.begin()] = '+';
  is_unread = comm.broadcast(is_unread);
  std::vector<std::string> others;
  for (std::size_t i = 0; i < variables_.size(); ++i) {
    if (is_unread[i] == '+') others.push_back(variables_[i]);
  }
  if (!others.empty()) {
    // A host's grain follows its blocks, which must not choose the cells.
    const Index3 grain = block ? Index3{1, 1, 1} : snapshot.grain();
    const Sample::Effort effort{std::max<Index>(1 << 18, snapshot.grid().n_cells() / 64), 256};
    std::vector<Box> boxes = comm.is_root() ? sample.worth_reading(grain, effort) : std::vector<Box>{};
    if (block) {
      boxes = broadcast(comm, std::move(boxes));
      for (Box& box : boxes) box = intersect(box, *block);
    }
    sample.read(others, boxes);  // Damage in what the study does not read is no obstacle to it.
    sample.gather(comm, others);
  }
  return comm.is_root() ? judge(sample) : Findings{};
}

std::vector<std::string> Examination::read_alone(Sample& sample, double share) const {
  const auto boxes = [&](double n_cells, double n_reads) {
    return sample.worth_reading(sample.snapshot().grain(),
                                {static_cast<Index>(share * n_cells), static_cast<Index>(share * n_reads)});
  };
  // One variable is read widely to find the flame, and a few where the groups of neighbours lie.
  std::vector<std::string> scouts;
  for (const char* name : {"T", "c", "rho", "u_x", "u_y", "u_z"}) {
    const bool is_wanted = scouts.empty() || name[0] == 'u';
    if (is_wanted && std::count(variables_.begin(), variables_.end(), name) > 0) scouts.emplace_back(name);
  }
  if (scouts.empty() && !variables_.empty()) scouts = {variables_[0]};
  if (scouts.empty()) return {};
  std::vector<std::string> others = variables_;
  std::erase_if(others, [&](const auto& name) { return std::count(scouts.begin(), scouts.end(), name) > 0; });

  std::vector<std::string> errors = sample.read({scouts[0]}, boxes(1 << 24, 1 << 14));
  const auto read = [&](const std::vector<std::string>& names, const std::vector<Box>& where) {
    for (std::string& error : sample.read(names, where)) errors.push_back(std::move(error));
  };
  read({scouts.begin() + 1, scouts.end()}, boxes(1 << 22, 512));
  read(others, boxes(1 << 21, 128));
  return errors;
}

Findings Examination::alone(const io::Dataset& dataset, std::size_t index) const {
  const auto [source, share] = subject_of(dataset, index);
  const Snapshot& snapshot = *source;
  Sample sample(*cells_, snapshot, variables_);
  read_alone(sample, share);
  return judge(sample);
}

Survey Examination::survey(const io::Dataset& dataset) const {
  const std::vector<std::string>& labels = dataset.info().labels;
  const std::size_t count = std::min(labels.size(), most_surveyed);
  Survey survey;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t index = count > 1 ? i * (labels.size() - 1) / (count - 1) : 0;
    try {
      const auto [snapshot, effort] = subject_of(dataset, index);
      Sample sample(*cells_, *snapshot, variables_);
      const double share = i == 0 || i + 1 == count ? 1 : std::min(1.0, 4.0 / static_cast<double>(count));
      for (std::string& error : read_alone(sample, std::min(share, effort)))
        survey.errors.push_back(std::move(error));
      if (sample.unread().size() == variables_.size()) continue;
      survey.verdict.add(labels[index], judge(sample));
      ++survey.n_snapshots;
    } catch (const InputError& error) {
      survey.errors.emplace_back(error.what());
    }
  }
  return survey;
}

}  // namespace flamebrush::checks
