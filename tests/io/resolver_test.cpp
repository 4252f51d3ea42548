#include "io/dataset/resolver.hpp"

#include "core/text.hpp"
#include "support/support.hpp"

namespace flamebrush::io {
namespace {

using testing::refuses;

/// `names` stand between commas.
Naming resolve(const std::string& names, const std::string& keys = "{}", Dialect dialect = Dialect::general) {
  std::vector<StoredName> stored;
  for (const std::string& name : split(names, ',')) stored.push_back({name});
  return resolve_names(stored, {dialect}, Setting::parse(keys, "keys"), "file", true);
}

std::string names_of(const Naming& naming) {
  std::vector<std::string> names;
  for (const Meaning& meaning : naming.meanings) names.push_back(meaning.name);
  return join(names, ",");
}

bool warns(const Naming& naming) {
  return std::any_of(naming.remarks.begin(), naming.remarks.end(), std::mem_fn(&Diagnostic::is_warning));
}

TEST(Resolver, TellsLookAlikesApartByTheirNeighboursInAnyOrder) {
  const std::pair<const char*, const char*> cases[] = {{"omega_c,Yc,D_h,Y_o,Y_H2", "omega_c,Yc,D_h,Y_o,Y_H2"},
                                                       {"omega_c,omega_C", "omega_c,omega_C"},
                                                       {"y_h2,y_h,omega_c", "Y_H2,Y_H,omega_c"},
                                                       {"y_ch4,y_ch,y_c", "Y_CH4,Y_CH,Y_C"},
                                                       {"t,T", "t_stored,T"},
                                                       {"t,temp", "t_stored,T"},
                                                       {"P,pressure", "P,p"},
                                                       {"k,K,h,H", "k,K,h,H"},
                                                       {"x,y,z,Z", "x_stored,y_stored,z_stored,Z"},
                                                       {"U,V,W", "u_x,u_y,u_z"},
                                                       {"u,v,W", "u_x,u_y,W"},
                                                       {"u,v,w,U", "u_x,u_y,u_z,U"},
                                                       {"u_x,u_y,V,W", "u_x,u_y,V,W"},
                                                       {"u,u_x", "u_stored,u_x"},
                                                       {"v,T", "v,T"},
                                                       {"v [m/s],T", "u_y,T"},
                                                       {"u,v [m3/kg]", "u_x,v"},
                                                       {"viscosity [m2/s]", "viscosity"}};
  for (const auto& [stored, ours] : cases) {
    EXPECT_EQ(names_of(resolve(stored)), ours);
    EXPECT_FALSE(warns(resolve(stored))) << stored;
    const auto reversed = [](const char* names) {
      const std::vector<std::string> parts = split(names, ',');
      return join({parts.rbegin(), parts.rend()}, ",");
    };
    EXPECT_EQ(names_of(resolve(reversed(stored))), reversed(ours));
  }
}

TEST(Resolver, WarnsWhereAVariableLosesItsUsualMeaning) {
  const std::pair<const char*, const char*> cases[] = {{"T [s]", "T_stored"},
                                                       {"c (m/s)", "c_stored"},
                                                       {"D [mm]", "D_stored"},
                                                       {"mu [m2/s]", "mu_stored"},
                                                       {"T,T", "T,T_stored"},
                                                       {"temp,Temperature", "T,Temperature"},
                                                       {"Y_Co,Y_CO", "stored_Y_Co,Y_CO"},
                                                       {"omega_H2 [mol/m3/s]", "stored_omega_H2"}};
  for (const auto& [stored, ours] : cases) {
    EXPECT_EQ(names_of(resolve(stored)), ours);
    EXPECT_TRUE(warns(resolve(stored))) << stored;
  }
  EXPECT_FALSE(warns(resolve("temp,Temperature", "{names: {Temperature: T}}")));
  EXPECT_FALSE(warns(resolve("D [mm]", "{names: {D: diameter}}")));
}

TEST(Resolver, AsksWhereTwoReadingsArePossible) {
  EXPECT_TRUE(refuses([] { resolve("u,v,U,V"); }, "'names: {u: u_x}'"));
  EXPECT_EQ(names_of(resolve("u,v,U,V", "{names: {U: u_x, V: u_y}}")), "u_stored,v,u_x,u_y");
  EXPECT_TRUE(refuses([] { resolve("Tke,TKE", "{names: {tke: k}}"); }, "may be 'Tke' or 'TKE'"));
  EXPECT_TRUE(refuses([] { resolve("a,b", "{names: {a: T, b: T}}"); }, "two variables are named T"));
  EXPECT_TRUE(refuses([] { resolve("a", "{names: {a: z}}"); }, "no field can replace"));
}

TEST(Resolver, TakesOnlyNamesInTheStyleOfTheMoleculesForSpecies) {
  const auto columns = [](const char* names) {
    return names_of(resolve(names, "{fractions: mass}", Dialect::columns));
  };
  EXPECT_EQ(columns("No,Co,CO,H2O,Ar,h,c"), "No,Co,Y_CO,Y_H2O,Y_Ar,h,c");
  EXPECT_EQ(columns("no,co,h2o,h,c"), "Y_NO,Y_CO,Y_H2O,Y_H,c");
  EXPECT_EQ(columns("Co,H2o"), "Y_CO,Y_H2O");
}

TEST(Resolver, GivesOurOwnNamesNoAliasesButKeepsTheCoordinates) {
  EXPECT_EQ(names_of(resolve("temp,t,v,y", "{}", Dialect::exact)), "temp,t_stored,v,y_stored");
}

TEST(Resolver, ConvertsTemperatureScalesAndSharesOnlyWhereTheQuantityIsKnown) {
  const auto in_si = [](const std::string& name, double value, const std::string& keys = "{}") {
    const StoredUnit unit = resolve(name, keys).meanings[0].unit.value_or(StoredUnit{});
    return unit.to_si * value + unit.offset;
  };
  for (const char* name : {"T [°C]", "Temp (C)", "T_degC", "temperature (deg C)"})
    EXPECT_DOUBLE_EQ(in_si(name, 100), 373.15) << name;
  EXPECT_DOUBLE_EQ(in_si("T (°F)", 212), 373.15);
  EXPECT_DOUBLE_EQ(in_si("T", 100, "{units: {T: celsius}}"), 373.15);
  EXPECT_DOUBLE_EQ(in_si("theta (°C)", 100, "{names: {theta: T}}"), 373.15);
  EXPECT_DOUBLE_EQ(in_si("rise (°C)", 100), 100);
  EXPECT_DOUBLE_EQ(in_si("X_NO [ppm]", 20), 2e-5);
  EXPECT_DOUBLE_EQ(in_si("mu (gm/cm-sec)", 1), 0.1);
  EXPECT_DOUBLE_EQ(in_si("D", 1, "{units: CGS}"), 1e-4);
}

}  // namespace
}  // namespace flamebrush::io
