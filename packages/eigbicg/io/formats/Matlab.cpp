#include "eigbicg/io/formats/Matlab.hpp"

#ifdef EIGBICG_HAVE_MATIO
#include <matio.h>
#endif

#include <map>
#include <memory>

#include "eigbicg/io/bytes/BinaryNumbers.hpp"
#include "eigbicg/io/formats/MatlabEnvelope.hpp"

namespace EigBiCG {

bool isMatlab(std::string_view start) {
  if (start.size() < 128) return start.rfind("MATLAB ", 0) == 0;
  // The version, and two letters that show the byte order
  const std::string_view mark = start.substr(124, 4);
  return (mark[0] == 0 && mark.substr(2) == "IM") || (mark[1] == 0 && mark.substr(2) == "MI");
}

#ifdef EIGBICG_HAVE_MATIO
namespace {

using File = std::shared_ptr<mat_t>;
using Variable = std::shared_ptr<matvar_t>;

/// matio tells of some faults only in its log.
std::string& complaint() {
  static std::string text;
  return text;
}

File opened(mat_t* (*open)(const std::string&), const std::string& path) {
  complaint().clear();
  // The message is const in later versions of matio.
  Mat_LogInitFunc("EigBiCG", [](int level, auto* message) {
    if ((level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL)) != 0 && complaint().empty())
      complaint() = message;
  });
  return {open(path), [](mat_t* file) {
            if (file != nullptr) Mat_Close(file);
          }};
}

void require(const Origin& origin, bool condition) {
  if (condition && complaint().empty()) return;
  origin.fail("this MATLAB file is truncated or damaged" +
              (complaint().empty() ? "" : ": " + complaint().substr(0, complaint().find('\n'))));
}

/// The real and imaginary parts of a variable that has been read.
class Values {
 public:
  Values(const Origin& origin, const matvar_t& variable, const void* data, std::int64_t count) {
    static const std::map<matio_types, char> kinds = {
        {MAT_T_DOUBLE, 'f'}, {MAT_T_SINGLE, 'f'}, {MAT_T_INT8, 'i'},  {MAT_T_INT16, 'i'},
        {MAT_T_INT32, 'i'},  {MAT_T_INT64, 'i'},  {MAT_T_UINT8, 'u'}, {MAT_T_UINT16, 'u'},
        {MAT_T_UINT32, 'u'}, {MAT_T_UINT64, 'u'}};
    if (count == 0) return;
    require(origin, kinds.count(variable.data_type) > 0 && data != nullptr);
    const auto view = [&](const void* part) {
      require(origin, part != nullptr);
      const std::size_t width = Mat_SizeOf(variable.data_type);
      return BinaryNumbers{kinds.at(variable.data_type),
                           static_cast<int>(width),
                           bigEndianHost,
                           {static_cast<const char*>(part), count * width}};
    };
    const auto* split = static_cast<const mat_complex_split_t*>(data);
    real_ = view(variable.isComplex != 0 ? split->Re : data);
    if (variable.isComplex != 0) imaginary_ = view(split->Im);
  }

  Complex operator[](std::int64_t k) const {
    return {real_.value(k).real(), imaginary_.size() > 0 ? imaginary_.value(k).real() : 0};
  }

 private:
  BinaryNumbers real_, imaginary_;
};

void parse(const Origin& origin, mat_t& file, matvar_t& variable, const Shape& shape,
           EntrySink& sink) {
  const bool sparse = variable.class_type == MAT_C_SPARSE;
  const CheckedEntries entries(
      origin, sink, shape,
      static_cast<double>(shape.rows) * (sparse ? 1 : static_cast<double>(shape.cols)));
  require(origin, Mat_VarReadDataAll(&file, &variable) == 0 && variable.data != nullptr);
  if (!sparse) {
    const Values values(origin, variable, variable.data, shape.rows * shape.cols);
    for (std::int64_t k = 0; k < shape.rows * shape.cols; ++k) {
      if (values[k] != 0.0) entries.add(k % shape.rows, k / shape.rows, values[k]);
    }
    return;
  }
  // matio gives the imaginary parts the type of the real ones, whatever that cuts off.
  if (shape.complex && variable.data_type != MAT_T_DOUBLE)
    origin.fail(
        "the real parts of this complex sparse matrix are stored in a short type, which cannot be "
        "read safely; load it in MATLAB, Octave or SciPy, and save it again");
  const auto& matrix = *static_cast<const mat_sparse_t*>(variable.data);
  require(origin, matrix.jc != nullptr && matrix.njc == shape.cols + 1);
  const std::int64_t count = matrix.ir == nullptr ? 0 : std::min(matrix.nir, matrix.ndata);
  const Values values(origin, variable, matrix.data, count);
  entries.forCompressed(
      shape.cols, count, [&](std::int64_t column) { return matrix.jc[column]; },
      [&](std::int64_t column, std::int64_t k) { entries.add(matrix.ir[k], column, values[k]); });
}

void collect(const std::string& path, const File& file, const Variable& variable,
             const std::string& name, Items& items) {
  if (variable->rank != 2 || variable->dims == nullptr) return;
  const Shape shape{static_cast<std::int64_t>(variable->dims[0]),
                    static_cast<std::int64_t>(variable->dims[1]), variable->isComplex != 0};
  if (variable->class_type == MAT_C_STRUCT && shape.rows == 1 && shape.cols == 1 &&
      variable->data != nullptr) {
    for (unsigned field = 0; field < Mat_VarGetNumberOfFields(variable.get()); ++field) {
      matvar_t* inner = Mat_VarGetStructFieldByIndex(variable.get(), field, 0);
      if (inner != nullptr && inner->name != nullptr)
        collect(path, file, Variable(variable, inner), name + "." + inner->name, items);
    }
  }
  if (variable->class_type < MAT_C_SPARSE || variable->class_type > MAT_C_UINT64) return;
  items.push_back({name, shape, variable->class_type == MAT_C_SPARSE, [=](EntrySink& sink) {
                     parse(NamedOrigin(path + ":" + name), *file, *variable, shape, sink);
                   }});
}

}  // namespace

void requireMatio(const std::string& /*path*/) {}

Items matlabItems(const std::string& path) {
  checkMatlabEnvelope(path);
  const File file =
      opened([](const std::string& name) { return Mat_Open(name.c_str(), MAT_ACC_RDONLY); }, path);
  require(NamedOrigin(path), file != nullptr);
  Items items;
  while (const Variable variable{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) {
    if (variable->name != nullptr) collect(path, file, variable, variable->name, items);
  }
  if (items.empty()) require(NamedOrigin(path), true);
  // A variable of a kind that matio does not know is no fault of the others.
  complaint().clear();
  return items;
}

void writeMatlab(const std::string& path, const std::string& file, const Shape& shape,
                 std::vector<double>& real, std::vector<double>& imaginary) {
  constexpr std::size_t mostNumbers = std::size_t(1) << 28U;
  if (real.size() + imaginary.size() >= mostNumbers)
    throw InputError(path, "a .mat file holds under 2 GB; write a .npy file");
  const File written = opened(
      [](const std::string& name) { return Mat_CreateVer(name.c_str(), nullptr, MAT_FT_MAT5); },
      file);
  std::array<std::size_t, 2> extents = {static_cast<std::size_t>(shape.rows),
                                        static_cast<std::size_t>(shape.cols)};
  mat_complex_split_t parts{real.data(), imaginary.data()};
  const Variable variable(Mat_VarCreate("X", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, extents.data(),
                                        shape.complex ? static_cast<void*>(&parts) : real.data(),
                                        MAT_F_DONT_COPY_DATA | (shape.complex ? MAT_F_COMPLEX : 0)),
                          Mat_VarFree);
  if (!written || !variable ||
      Mat_VarWrite(written.get(), variable.get(), MAT_COMPRESSION_NONE) != 0)
    throw InputError(path, "cannot be written");
}
#else
void requireMatio(const std::string& path) {
  throw InputError(
      path, "a MATLAB file needs a build with matio; convert it by SciPy's loadmat and mmwrite");
}

Items matlabItems(const std::string& path) {
  requireMatio(path);
  return {};
}

void writeMatlab(const std::string& path, const std::string& /*file*/, const Shape& /*shape*/,
                 std::vector<double>& /*real*/, std::vector<double>& /*imaginary*/) {
  requireMatio(path);
}
#endif

}  // namespace EigBiCG
