// The chemistry model's batch kernels as graph nodes.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "chemistry/reverse_halves.hpp"
#include "physics/builtins/builtins.hpp"
#include "physics/progress_law.hpp"

namespace flamebrush::physics {
namespace {

using chemistry::Model;

/// Hands out a kernel's outputs in groups, with null for a group that nothing uses.
class OutputGroups {
 public:
  explicit OutputGroups(double* const* outputs) : next_(outputs) {}
  double* one() { return *next_++; }
  chemistry::Rows rows(std::size_t count) {
    const chemistry::Rows first = next_;
    next_ += count;
    return std::any_of(first, next_, [](const double* output) { return output != nullptr; }) ? first
                                                                                             : nullptr;
  }

 private:
  double* const* next_;
};

/// Only the rates of single reactions depend on how these are numbered.
std::string signature_of(const Model& model, bool by_reaction = false) {
  const ChemistrySource& source = model.description().source;
  return source.settings +
         (by_reaction ? source.mechanism_text : chemistry::without_reverse_halves(source.mechanism_text));
}

graph::NodeId scalar_input(Frame frame, const char* name) {
  const Value value = frame(name);
  graph::require_rank(value, 0, 0, fmt::format("{} must be a scalar", name));
  return value.node();
}

/// One output of a kernel of rho, T and the mass fractions.
Value of_state(Frame& frame, const char* name, std::size_t n_outputs, std::size_t output, bool by_reaction,
               const std::function<void(const Model&, const chemistry::StateBatch&, OutputGroups)>& compute) {
  const bool single_step = frame.model().description().single_step.has_value();
  std::vector<graph::NodeId> inputs{scalar_input(frame, "rho"), scalar_input(frame, "T")};
  if (single_step) {
    // Inside resolved(...), one filtered c then serves for both species.
    const Value burnt = model_progress(frame);
    graph::require_rank(burnt, 0, 0, "c must be a scalar");
    inputs.insert(inputs.end(),
                  {frame.graph().subtract(frame.graph().constant(1), burnt.node()), burnt.node()});
  }
  for (std::size_t k = 0; !single_step && k < frame.all_species().size(); ++k)
    inputs.push_back(scalar_input(frame.for_species(k), "Y_<k>"));
  const auto run = [model = frame.setup().model, compute](std::size_t size, const double* const* in,
                                                          double* const* out) {
    compute(*model, {size, in[0], in[1], in + 2}, OutputGroups(out));
  };
  return scalar(
      frame.graph().kernel({name, signature_of(frame.model(), by_reaction), n_outputs, run}, inputs, output));
}

/// Outputs: heat release; net, production and destruction by species; forward and reverse by reaction.
Value rate(Frame& frame, std::size_t output) {
  const std::size_t n_species = frame.model().description().species.size();
  const std::size_t n_reactions = frame.model().description().reactions.size();
  return of_state(frame, "kinetics", 1 + 3 * n_species + 2 * n_reactions, output, output > 3 * n_species,
                  [=](const Model& model, const chemistry::StateBatch& state, OutputGroups out) {
                    double* heat_release = out.one();
                    model.rates(state, {out.rows(n_species), out.rows(n_species), out.rows(n_species),
                                        out.rows(n_reactions), out.rows(n_reactions), heat_release});
                  });
}

Builtin species_rate(std::size_t group) {
  return
      [group](Frame& frame) { return rate(frame, 1 + group * frame.all_species().size() + frame.species()); };
}

Builtin reaction_rate(std::size_t group) {
  return [group](Frame& frame) {
    const std::size_t n_reactions = frame.model().description().reactions.size();
    const double number = frame.number("i");
    if (!(number >= 1 && number <= static_cast<double>(n_reactions)) || number != std::floor(number)) {
      throw InputError(
          fmt::format("there is no reaction {}. They are numbered from 1 to {}.", number, n_reactions));
    }
    return rate(frame,
                3 * frame.all_species().size() + group * n_reactions + static_cast<std::size_t>(number));
  };
}

/// Outputs: viscosity; conductivity; rho D and the thermal diffusion coefficient by species.
Value transport(Frame& frame, std::size_t output) {
  frame.model().transport({}, {});
  const std::size_t n_species = frame.all_species().size();
  return of_state(frame, "transport", 2 + 2 * n_species, output, false,
                  [=](const Model& model, const chemistry::StateBatch& state, OutputGroups out) {
                    model.transport(state, {out.one(), out.one(), out.rows(n_species), out.rows(n_species)});
                  });
}

/// Outputs: heat capacity and enthalpy by species.
Builtin species_thermo(std::size_t group) {
  return [group](Frame& frame) {
    const std::size_t n_species = frame.model().description().species.size();
    const auto run = [model = frame.setup().model, n_species](std::size_t size, const double* const* in,
                                                              double* const* outputs) {
      OutputGroups out(outputs);
      model->thermo(size, in[0], {out.rows(n_species), out.rows(n_species)});
    };
    return scalar(
        frame.graph().kernel({"thermodynamics", signature_of(frame.model()), 2 * n_species, run, false},
                             {scalar_input(frame, "T")}, group * n_species + frame.species()));
  };
}

}  // namespace

void add_chemistry_builtins(Builtins& all) {
  all["W_<k>"] = [](Frame& frame) {
    return scalar(frame.graph().constant(frame.model().description().species[frame.species()].molar_mass));
  };
  all["cp_<k>"] = species_thermo(0);
  all["h_<k>"] = species_thermo(1);
  all["heat_release"] = [](Frame& frame) { return rate(frame, 0); };
  all["omega_<k>"] = species_rate(0);
  all["production_<k>"] = species_rate(1);
  all["destruction_<k>"] = species_rate(2);
  all["forward_rate"] = reaction_rate(0);
  all["reverse_rate"] = reaction_rate(1);
  all["mu"] = [](Frame& frame) { return transport(frame, 0); };
  all["lambda"] = [](Frame& frame) { return transport(frame, 1); };
  all["rho_D_<k>"] = [](Frame& frame) {
    if (frame.is_given("D_<k>") && !frame.is_resolved()) return frame("rho * D_<k>");
    if (frame.is_given("molar_rho_D_<k>") && !frame.is_resolved())
      return frame("molar_rho_D_<k> * W / W_<k>");
    return transport(frame, 2 + frame.species());
  };
  all["soret_<k>"] = [](Frame& frame) {
    return transport(frame, 2 + frame.all_species().size() + frame.species());
  };
}

}  // namespace flamebrush::physics
