#include "analysis/registry.hpp"

#include "analysis/added_types.hpp"

namespace flamebrush::analysis {

// Each is defined in the file of its name, in types/.
AnalysisType summary_type();
AnalysisType compare_type();
AnalysisType subfilter_pdf_type();
AnalysisType estimator_type();
AnalysisType pca_type();
AnalysisType samples_type();
AnalysisType conditional_type();
AnalysisType pdf_type();
AnalysisType joint_pdf_type();
AnalysisType plane_average_type();
AnalysisType budget_type();
AnalysisType iso_surface_type();
AnalysisType thickness_type();
AnalysisType layers_type();
AnalysisType burning_rate_type();
AnalysisType spectrum_type();
AnalysisType two_point_type();
AnalysisType turbulence_type();
AnalysisType pathways_type();
AnalysisType element_flux_type();
AnalysisType lift_off_type();
AnalysisType conditional_moments_type();
AnalysisType stochastic_fields_type();
AnalysisType quenching_type();
AnalysisType fields_type();

static std::vector<AnalysisType>& registry() {
  static std::vector<AnalysisType> types{
      summary_type(),              //
      compare_type(),              //
      subfilter_pdf_type(),        //
      pca_type(),                  //
      samples_type(),              //
      estimator_type(),            //
      conditional_type(),          //
      pdf_type(),                  //
      joint_pdf_type(),            //
      plane_average_type(),        //
      budget_type(),               //
      iso_surface_type(),          //
      thickness_type(),            //
      layers_type(),               //
      burning_rate_type(),         //
      spectrum_type(),             //
      two_point_type(),            //
      turbulence_type(),           //
      pathways_type(),             //
      element_flux_type(),         //
      lift_off_type(),             //
      conditional_moments_type(),  //
      stochastic_fields_type(),    //
      quenching_type(),            //
      fields_type(),               //
  };
  return types;
}

const std::vector<AnalysisType>& analysis_types() { return registry(); }

void add_type(AnalysisType type) { registry().push_back(std::move(type)); }

std::vector<std::string> AnalysisType::all_keys() const {
  std::vector<std::string> all = keys;
  if (statistical) all.insert(all.end(), {"where", "weight", "per_snapshot"});
  return all;
}

const AnalysisType& type_of(const Setting& settings) {
  std::vector<std::string> names;
  std::vector<std::string> keys{"type"};
  for (const AnalysisType& type : analysis_types()) names.push_back(type.name);
  const AnalysisType& type = analysis_types()[settings.at("type").choice(names)];
  for (const std::string& key : type.all_keys()) keys.push_back(key);
  settings.allow_only(keys);
  return type;
}

}  // namespace flamebrush::analysis
