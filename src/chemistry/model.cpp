// From the `chemistry:` settings to a model.
#include "chemistry/model.hpp"

#include <fmt/core.h>

#include <mutex>
#include <utility>

#include "chemistry/kernels/kinetics.hpp"
#include "chemistry/kernels/transport.hpp"
#include "chemistry/readers/mechanism_files.hpp"
#include "chemistry/readers/mechanism_reader.hpp"
#include "chemistry/reverse_halves.hpp"
#include "chemistry/single_step.hpp"
#include "core/log.hpp"
#include "core/text.hpp"

namespace flamebrush::chemistry {
namespace {

using Kind = DiffusionModel::Kind;

class DetailedModel final : public Model {
 public:
  DetailedModel(Mechanism mechanism, DiffusionModel diffusion, const Setting& stored)
      : mechanism_(std::move(mechanism)),
        diffusion_(std::move(diffusion)),
        kinetics_(mechanism_),
        without_transport_(mechanism_.species_without_transport()),
        transport_was_chosen_(stored["transport"]) {
    description_ = {mechanism_.name, mechanism_.elements, mechanism_.species};
    const std::set<std::size_t> halves = reverse_halves(mechanism_.text);
    for (std::size_t i = 0; i < mechanism_.reactions.size(); ++i) {
      const Reaction& reaction = mechanism_.reactions[i];
      is_reverse_half_.push_back(halves.contains(i) &&
                                 reaction.reactants == mechanism_.reactions[i - 1].products &&
                                 reaction.products == mechanism_.reactions[i - 1].reactants);
      if (is_reverse_half_.back()) continue;
      description_.reactions.push_back({reaction.equation,
                                        {reaction.reactants.begin(), reaction.reactants.end()},
                                        {reaction.products.begin(), reaction.products.end()}});
    }
    description_.source = {stored.to_json(), mechanism_.name, mechanism_.text};
    description_.mass_fraction_driven = diffusion_.kind != Kind::mixture_averaged;
    description_.soret = diffusion_.soret;
    for (std::size_t k = 0; k < mechanism_.species.size(); ++k)
      thermo_.add(mechanism_.thermo[k], mechanism_.species[k].molar_mass);
  }

  const Description& description() const override { return description_; }
  void thermo(std::size_t size, const double* temperature, const SpeciesThermo& out) const override {
    thermo_.evaluate(size, temperature, out);
  }

  void rates(const StateBatch& state, const Rates& out) const override {
    const bool has_halves = description_.reactions.size() < is_reverse_half_.size();
    if (!has_halves || (out.forward == nullptr && out.reverse == nullptr))
      return kinetics_.evaluate(state, out);
    std::vector<double*> forward;
    std::vector<double*> reverse;
    for (std::size_t number = 0; const bool is_half : is_reverse_half_) {
      forward.push_back(is_half ? std::exchange(reverse.back(), nullptr) : wanted(out.forward, number));
      reverse.push_back(is_half ? nullptr : wanted(out.reverse, number++));
    }
    kinetics_.evaluate(
        state, {out.net, out.production, out.destruction, forward.data(), reverse.data(), out.heat_release});
  }

  void transport(const StateBatch& state, const Transport& out) const override {
    const bool needs_data =
        diffusion_.kind != Kind::constant_rho_d || out.viscosity != nullptr || out.conductivity != nullptr;
    if (needs_data && without_transport_) {
      throw InputError(
          fmt::format("{} has no transport data for the species '{}'. Use a mechanism that has them, or "
                      "name a Chemkin mechanism's transport file with 'transport_data'.",
                      mechanism_.name, *without_transport_));
    }
    std::call_once(fitted_, [&] { fit_transport(); });
    fits_->evaluate(state, out);
  }

 private:
  void fit_transport() const {
    const std::string named = to_lower(mechanism_.transport_model);
    if (!transport_was_chosen_ && !named.empty() && named != "mixture-averaged" && named != "none") {
      log::note(fmt::format(
          "{} names {} transport; using mixture_averaged. The chemistry key 'transport' chooses the model.",
          mechanism_.name, mechanism_.transport_model));
    }
    fits_.emplace(mechanism_, diffusion_);
  }

  Mechanism mechanism_;
  DiffusionModel diffusion_;
  Description description_;
  std::vector<bool> is_reverse_half_;  ///< By reaction of the mechanism. See reverse_halves.hpp.
  Thermodynamics thermo_;
  Kinetics kinetics_;
  std::optional<std::string> without_transport_;
  bool transport_was_chosen_;
  mutable std::once_flag fitted_;
  mutable std::optional<TransportFits> fits_;
};

double above_zero(const Setting& setting, std::string_view unit) {
  const double value = setting.quantity(unit);
  if (!(value > 0)) setting.fail(fmt::format("'{}' must be above zero. Correct it.", setting.key()));
  return value;
}

std::vector<double> read_lewis_numbers(const Setting& given, const Mechanism& mechanism) {
  std::vector<double> numbers(mechanism.species.size());
  for (const Setting& entry : given.entries()) {
    double& number = numbers[mechanism.species_at(entry.key(), entry.key_place())];
    if (number > 0)
      entry.key_place().fail(fmt::format("the species '{}' appears twice. Keep one.", entry.key()));
    number = above_zero(entry, "1");
  }
  std::vector<std::string> others;
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    if (numbers[k] > 0) continue;
    numbers[k] = 1;
    others.push_back(mechanism.species[k].name);
  }
  if (!others.empty()) log::note(fmt::format("taking a Lewis number of 1 for {}.", join(others)));
  return numbers;
}

Kind transport_kind(const Setting& settings) {
  const Setting& name = settings["transport"];
  return name ? static_cast<Kind>(
                    name.choice({"mixture_averaged", "unity_lewis", "constant_lewis", "constant_rho_d"}))
              : Kind::mixture_averaged;
}

DiffusionModel read_diffusion(const Setting& settings, const Mechanism& mechanism) {
  DiffusionModel model{transport_kind(settings)};
  model.soret = settings["soret"] && settings["soret"].flag();
  if (model.soret && model.kind != Kind::mixture_averaged)
    settings["soret"].fail(
        "Soret diffusion goes with 'transport: mixture_averaged' only. Change one of the two.");
  if (settings["lewis"] && model.kind != Kind::constant_lewis)
    settings["lewis"].key_place().fail("Lewis numbers need 'transport: constant_lewis'. Add that.");
  if (settings["rho_d"] && model.kind != Kind::constant_rho_d)
    settings["rho_d"].key_place().fail("'rho_d' needs 'transport: constant_rho_d'. Add that.");
  if (model.kind == Kind::unity_lewis) model.lewis_numbers.assign(mechanism.species.size(), 1);
  if (model.kind == Kind::constant_lewis)
    model.lewis_numbers = read_lewis_numbers(settings.at("lewis"), mechanism);
  if (model.kind == Kind::constant_rho_d) model.rho_diffusivity = above_zero(settings.at("rho_d"), "kg/m/s");
  return model;
}

std::filesystem::path find_file(const Setting& name) {
  if (!name) return {};
  const std::string whole = name.path().string();
  return find_mechanism_file(name.text(), whole.substr(0, whole.size() - name.text().size()), name.place());
}

Mechanism load_mechanism(const Setting& settings, const ChemistrySource& fallback) {
  if (!fallback.mechanism_text.empty()) {
    for (const char* key : {"thermo", "transport_data"}) {
      if (settings[key])
        settings[key].key_place().fail("this goes with a Chemkin file. Name that with 'mechanism'.");
    }
    return read_mechanism(fallback.mechanism_text,
                          fallback.mechanism_file.empty() ? "the stored mechanism" : fallback.mechanism_file,
                          settings["phase"]);
  }
  const std::filesystem::path file = settings["mechanism"] || fallback.mechanism_file.empty()
                                         ? find_file(settings.at("mechanism"))
                                         : find_mechanism_file(fallback.mechanism_file.filename(),
                                                               fallback.mechanism_file.parent_path(), {});
  const MechanismYaml yaml =
      mechanism_yaml({file, find_file(settings["thermo"]), find_file(settings["transport_data"])});
  Mechanism mechanism = read_mechanism(yaml.text, yaml.name, settings["phase"]);
  if (mechanism.reactions.empty())
    log::warning(
        fmt::format("{} has no reactions, so every rate is zero.", file.string()),
        "If that is not meant, check that the file is complete and that its phase has `kinetics: gas`.");
  return mechanism;
}

void remove_keys(Setting& settings, std::initializer_list<const char*> keys) {
  for (const char* key : keys) {
    if (settings[key]) settings.set(key, {});
  }
}

std::shared_ptr<const Model> make_detailed(const Setting& settings, const ChemistrySource& fallback) {
  settings.allow_only(
      {"model", "mechanism", "phase", "thermo", "transport_data", "transport", "soret", "lewis", "rho_d"});
  Mechanism mechanism = load_mechanism(settings, fallback);
  DiffusionModel diffusion = read_diffusion(settings, mechanism);
  Setting stored = Setting::parse("{model: detailed}", "");
  stored.set("phase", Setting::parse(yaml_string(mechanism.phase), ""));
  for (const char* key : {"transport", "soret", "lewis", "rho_d"}) {
    if (settings[key]) stored.set(key, settings[key]);
  }
  return std::make_shared<DetailedModel>(std::move(mechanism), std::move(diffusion), stored);
}

enum class ModelKind { detailed, one_step, wave };

ModelKind model_kind(const Setting& settings) {
  return settings["model"]
             ? static_cast<ModelKind>(settings["model"].choice({"detailed", "one_step", "wave"}))
             : ModelKind::detailed;
}

}  // namespace

Setting with_defaults(const std::string& settings) {
  Setting all = Setting::parse(settings, "the stored chemistry settings");
  if (model_kind(all) != ModelKind::detailed) return all;
  if (!all["transport"]) all.set("transport", Setting::scalar("mixture_averaged", {}));
  if (!all["soret"]) all.set("soret", Setting::scalar("false", {}));
  return all;
}

std::shared_ptr<const Model> make_model(const Setting& settings, const ChemistrySource& fallback) {
  if (settings.entries().empty() && fallback.empty()) return nullptr;
  Setting inherited = Setting::parse(fallback.settings, "the stored chemistry settings",
                                     fallback.mechanism_file.parent_path());
  const ModelKind kind = model_kind(settings["model"] || settings["mechanism"] ? settings : inherited);
  const bool same_model = kind == model_kind(inherited);
  // What belongs to a model, a mechanism or a transport model goes when that is replaced.
  if (!same_model) inherited = {};
  if (settings["mechanism"] || !fallback.mechanism_text.empty())
    remove_keys(inherited, {"mechanism", "thermo", "transport_data"});
  if (settings["mechanism"]) remove_keys(inherited, {"phase"});
  if (kind == ModelKind::detailed && settings["transport"] &&
      transport_kind(settings) != transport_kind(inherited))
    remove_keys(inherited, {"soret", "lewis", "rho_d"});
  Setting merged = settings;
  for (const Setting& entry : inherited.entries()) {
    if (entry && !merged[entry.key()]) merged.set(entry.key(), entry);
  }
  if (kind == ModelKind::one_step) return make_one_step_flame(merged);
  if (kind == ModelKind::wave) return make_wave(merged);
  return make_detailed(merged, same_model && !settings["mechanism"] ? fallback : ChemistrySource{});
}

}  // namespace flamebrush::chemistry
