// flamebrush._core. The only file that sees pybind11. Arrays cross as buffers, so any NumPy will do.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "core/log.hpp"
#include "core/threads.hpp"
#include "core/version.hpp"
#include "flamebrush/extend.hpp"
#include "python/data.hpp"

namespace flamebrush::python {
namespace {

namespace py = pybind11;

template <class Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release released;
  return work();
}

/// Of an aligned, native float32 or float64 array of three dimensions.
api::Memory memory_of(const py::handle& array) {
  const py::buffer_info buffer = py::reinterpret_borrow<py::buffer>(array).request();
  api::Memory memory{buffer.ptr, buffer.itemsize == sizeof(float)};
  for (int axis = 0; axis < 3; ++axis) {
    memory.shape[axis] = buffer.shape.at(axis);
    memory.strides[axis] = buffer.strides.at(axis) / buffer.itemsize;
  }
  return memory;
}

std::unique_ptr<Data> open_data(const std::string& file, const std::string& changes,
                                const py::list& snapshots) {
  std::vector<ArraySnapshot> arrays;
  for (const py::handle snapshot : snapshots) {
    arrays.push_back({snapshot[py::int_(0)].cast<double>()});
    for (const auto& [name, array] : snapshot[py::int_(1)].cast<py::dict>())
      arrays.back().arrays.emplace_back(name.cast<std::string>(), memory_of(array));
  }
  return without_gil([&] { return std::make_unique<Data>(Request{file, changes}, arrays); });
}

py::tuple describe(const Data& data, std::size_t index) {
  const std::unique_ptr<Snapshot> snapshot = data.dataset().snapshot(index);
  py::list coordinates;
  for (const Axis& axis : snapshot->grid().axes) coordinates.append(axis.points());
  py::dict units;
  for (const Variable& variable : snapshot->variables()) units[py::str(variable.name)] = variable.unit;
  return py::make_tuple(coordinates, units, snapshot->time());
}

py::dict run(const Data& data, const std::string& output, const std::string& memory,
             const std::string& scratch, bool resume) {
  py::dict tables;
  for (const LongTable& table : without_gil([&] { return data.run({output, memory, scratch, resume}); })) {
    std::vector<py::list> cells(table.columns.size());
    LongTable::Reader reader(table);
    for (std::size_t row = 0; row < table.n_rows(); ++row) {
      for (std::size_t column = 0; column < cells.size(); ++column)
        cells[column].append(reader.cell(row, column));
    }
    py::list columns;
    for (std::size_t column = 0; column < cells.size(); ++column)
      columns.append(py::make_tuple(table.columns[column].name, table.columns[column].unit, cells[column]));
    tables[py::str(table.name)] = columns;
  }
  return tables;
}

Evaluated evaluate(const Data& data, const std::string& expression, std::size_t snapshot,
                   const std::string& changes, const std::string& scratch) {
  return without_gil([&] { return data.evaluate(expression, snapshot, changes, scratch); });
}

py::buffer_info buffer_of(Evaluated& field) {
  std::vector<py::ssize_t> shape(field.rank, 3);
  shape.insert(shape.end(), field.shape.begin(), field.shape.end());
  std::vector<py::ssize_t> strides(shape.size(), sizeof(double));
  for (std::size_t i = shape.size() - 1; i > 0; --i) strides[i - 1] = strides[i] * shape[i];
  return {field.values.data(), shape, strides};
}

/// `batch` takes a copy of the inputs, which it may keep, and returns the outputs one after the other.
void add_closure(const std::string& name, int rank, const std::string& unit, const py::function& batch) {
  // The kernel may be freed on a thread without the GIL.
  const std::shared_ptr<py::function> held(new py::function(batch), [](py::function* function) {
    const py::gil_scoped_acquire acquired;
    delete function;
  });
  const auto call = [held](Inputs inputs, Outputs outputs) {
    throw_if_stopped();
    const std::size_t size = inputs[0].size();
    std::vector<double> stacked;
    for (const std::span<const double> input : inputs)
      stacked.insert(stacked.end(), input.begin(), input.end());
    const py::gil_scoped_acquire acquired;
    const py::buffer result = (*held)(
        py::bytearray(reinterpret_cast<const char*>(stacked.data()), stacked.size() * sizeof(double)), size);
    const py::buffer_info values = result.request();
    for (std::size_t i = 0; i < outputs.size(); ++i)
      std::copy_n(static_cast<const double*>(values.ptr) + i * size, size, outputs[i].data());
  };
  add_kernel({name, "A Python function", {}, call, rank, unit});
}

void define(py::module_& module) {
  py::register_local_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_local_exception<RunError>(module, "RunError", PyExc_RuntimeError);
  py::class_<Evaluated>(module, "Evaluated", py::buffer_protocol(), py::module_local()).def_buffer(buffer_of);
  py::class_<Data>(module, "Data", py::module_local())
      .def(py::init(&open_data), py::keep_alive<1, 4>())
      .def("labels", [](const Data& data) { return data.dataset().info().labels; })
      .def("describe", describe)
      .def("run", run)
      .def("evaluate", evaluate);
  module.def("add_closure", add_closure)
      .def("remove_closure", remove_kernel)
      .def("request_stop", request_stop)
      .def("set_n_threads", set_n_threads)
      .def("forget_messages", log::forget)
      .def("refuse_warnings", log::refuse_warnings)
      .def("version", version);
}

}  // namespace
}  // namespace flamebrush::python

PYBIND11_MODULE(_core, module) { flamebrush::python::define(module); }
