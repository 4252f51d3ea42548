// The flamebrush command with a reader, a kernel and an analysis of one's own.
#include <cmath>
#include <flamebrush/extend.hpp>
#include <fstream>

namespace {

using namespace flamebrush;

/// A .cube file holds n (int64), the spacing and the time, and then n^3 temperatures with z fastest
/// (float64).
class Cube : public Snapshot {
 public:
  explicit Cube(const std::filesystem::path& file) : file_(file) {
    std::ifstream(file, std::ios::binary).read(reinterpret_cast<char*>(&header_), sizeof header_);
    const double n_bytes = sizeof header_ + sizeof(double) * std::pow(header_.n, 3);
    if (header_.n < 1 || !(header_.spacing > 0) || n_bytes != std::filesystem::file_size(file))
      throw InputError(file.string() + " does not hold the cube that it declares. Is it complete?");
    grid_.axes.fill(Axis::uniform(header_.n, header_.spacing / 2, header_.spacing, true));
  }

  const Grid& grid() const override { return grid_; }
  double time() const override { return header_.time; }
  const std::vector<Variable>& variables() const override { return variables_; }

  void read(const std::string& /*variable*/, View out) const override {
    std::ifstream stream(file_, std::ios::binary);  // One for each call, since threads call at once.
    const Range row = out.box[2];
    for (Index i = out.box[0].begin; i < out.box[0].end; ++i) {
      for (Index j = out.box[1].begin; j < out.box[1].end; ++j) {
        stream.seekg(sizeof header_ + sizeof(double) * ((i * header_.n + j) * header_.n + row.begin));
        stream.read(reinterpret_cast<char*>(&out(i, j, row.begin)), sizeof(double) * row.size());
      }
    }
    if (!stream) throw InputError("cannot read " + file_.string() + ". Has it changed?");
  }

 private:
  struct Header {
    Index n = 0;
    double spacing = 0;
    double time = 0;
  } header_;
  std::filesystem::path file_;
  Grid grid_;
  std::vector<Variable> variables_{{"T", "K"}};
};

Reader cube_reader() {
  return {.name = "cube",
          .about = "Temperature in a periodic cube",
          .detect = [](const std::filesystem::path& path) { return path.extension() == ".cube"; },
          .open =
              [](const std::filesystem::path& path) {
                return std::vector<std::shared_ptr<const Snapshot>>{std::make_shared<Cube>(path)};
              }};
}

Kernel sutherland_kernel() {
  return {.name = "air_viscosity",
          .about = "The viscosity of air by Sutherland's law",
          .parameters = {"T"},
          .run =
              [](Inputs inputs, Outputs outputs) {
                for (std::size_t cell = 0; cell < inputs[0].size(); ++cell) {
                  const double temperature = inputs[0][cell];
                  outputs[0][cell] = 1.458e-6 * temperature * std::sqrt(temperature) / (temperature + 110.4);
                }
              },
          .unit = "Pa*s"};
}

/// The state is the weight of all cells, and that of those over the limit.
Analysis exceedance_analysis() {
  return {
      .name = "exceedance",
      .about = "The share of the cells where a quantity exceeds a limit",
      .keys = {"of", "limit"},
      .empty_state = {0, 0},
      .add =
          [](std::span<const double> weights, Inputs inputs, std::span<double> state) {
            for (std::size_t cell = 0; cell < weights.size(); ++cell) {
              state[0] += weights[cell];
              if (inputs[0][cell] > inputs[1][cell]) state[1] += weights[cell];
            }
          },
      .columns = {{"share", "1"}},
      .rows = [](std::span<const double> state) { return std::vector(1, std::vector{state[1] / state[0]}); }};
}

}  // namespace

int main(int argc, char** argv) {
  add_reader(cube_reader());
  add_kernel(sutherland_kernel());
  add_analysis(exceedance_analysis());
  return command_line(argc, argv);
}
