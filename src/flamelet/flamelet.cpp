#include "flamelet/flamelet.hpp"

#include "core/text.hpp"
#include "flamelet/files/stored_flame.hpp"
#include "flamelet/flames/free_flame.hpp"

namespace flamebrush::flamelet {

Flamelet load_flamelet(const Setting& setting, const std::shared_ptr<const chemistry::Model>& model) {
  const bool is_word = setting.is_scalar() && to_lower(trim(setting.text())) == "solve";
  if (setting.is_scalar() && !is_word) {
    Setting input;
    input.set("path", setting);
    return read_stored_flame(input, model);
  }
  if (!is_word && setting["path"]) return read_stored_flame(setting, model);

  const Setting& flame = is_word ? Setting::parse("{}", "") : setting;
  flame.allow_only({"type", "mixture", "chemistry", "tolerance", "path"});
  if (flame["type"]) flame["type"].choice({"free_flame"});
  if (!flame["mixture"] && !flame["chemistry"] && !(model && model->description().single_step)) {
    setting.fail(
        "only a single-step model can be solved without a mixture. Give the path of a table or a profile, or "
        "{mixture: {fuel: ..., oxidizer: ..., equivalence_ratio: ..., temperature: ..., pressure: ...}}.");
  }
  return solve_free_flame(flame, model);
}

}  // namespace flamebrush::flamelet
