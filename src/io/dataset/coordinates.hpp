#pragma once

#include "io/dataset/resolver.hpp"

/// Which stored names are coordinates, in formats that keep them among the fields.
namespace flamebrush::io {

/// The axis that an array's name or path makes it the coordinate of, or -1.
int coordinate_axis(const std::string& name);
/// The axis whose faces it holds, as x_faces and x_bnds do, or -1.
int faces_axis(const std::string& name);
/// Whether an array of this name holds times.
bool is_time(const std::string& name);
/// The axis that the key `names` makes it the coordinate of, or -1 if that gives it another name.
std::optional<int> axis_by_key(const std::string& name, const Setting& keys);

/// For a Y or Z that is about to serve as a coordinate for want of another: warns if its values may be those
/// of a fraction, and throws InputError naming `source` if they are likely to.
void question_fraction(const std::string& name, const std::vector<double>& values, int axis,
                       const std::string& source);

inline constexpr const char* how_to_name = "Name one x, in the file or with the key 'names' or 'columns'.";

struct CoordinateColumn {
  std::size_t index;
  std::string reason;
};
/// The column that a profile runs along, if it has one. Throws InputError naming `source` if that is in
/// doubt.
std::optional<CoordinateColumn> coordinate_column(const std::vector<std::string>& names,
                                                  const std::vector<std::vector<double>>& columns,
                                                  const Setting& keys, const std::string& source);

}  // namespace flamebrush::io
