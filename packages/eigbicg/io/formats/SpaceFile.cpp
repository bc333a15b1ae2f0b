#include "eigbicg/io/formats/SpaceFile.hpp"

#include <array>
#include <numeric>

#include "eigbicg/io/bytes/AtomicFile.hpp"
#include "eigbicg/io/bytes/ByteSource.hpp"
#include "eigbicg/io/formats/Hdf5.hpp"

namespace EigBiCG {
namespace {

using Handle = Hdf5Checker::Handle;
using Extent = std::array<hsize_t, 2>;

constexpr const char* versionKey = "eigbicg_space_version";

const char* nameOf(Side side) { return side == Side::Right ? "right" : "left"; }

/// Complex numbers are the compound that h5py reads as such.
Handle numberType(const Hdf5Checker& check, bool complex) {
  if (!complex) return check.own(H5Tcopy(H5T_NATIVE_DOUBLE));
  Handle type = check.own(H5Tcreate(H5T_COMPOUND, sizeof(Complex)));
  check(H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE));
  check(H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE));
  return type;
}

/// Selects some entries of one vector, in the order given.
void select(const Hdf5Checker& check, hid_t inFile, std::int64_t index,
            const std::vector<std::int64_t>& rows) {
  const auto apart = [](std::int64_t a, std::int64_t b) { return b != a + 1; };
  if (std::adjacent_find(rows.begin(), rows.end(), apart) == rows.end()) {
    const Extent start = {static_cast<hsize_t>(index), static_cast<hsize_t>(rows.front())};
    const Extent count = {1, rows.size()};
    check(
        H5Sselect_hyperslab(inFile, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
    return;
  }
  std::vector<hsize_t> points;
  for (const std::int64_t row : rows)
    points.insert(points.end(), {static_cast<hsize_t>(index), static_cast<hsize_t>(row)});
  check(H5Sselect_elements(inFile, H5S_SELECT_SET, rows.size(), points.data()));
}

/// Moves some entries of a vector between a dataset and an array of complex numbers, by H5Dread or
/// H5Dwrite.
template <class Transfer, class Number>
void transfer(const Hdf5Checker& check, Transfer function, hid_t file, const Shape& shape,
              Side side, std::int64_t index, const std::vector<std::int64_t>& rows,
              Number* numbers) {
  if (rows.empty()) return;
  const Handle dataset = check.own(H5Dopen2(file, nameOf(side), H5P_DEFAULT));
  const Handle inFile = check.own(H5Dget_space(dataset));
  select(check, inFile, index, rows);
  const hsize_t start = 0;
  const hsize_t count = rows.size();
  // Real numbers go to every other double.
  const hsize_t stride = shape.complex ? 1 : 2;
  const hsize_t length = stride * count;
  const Handle inMemory = check.own(H5Screate_simple(1, &length, nullptr));
  check(H5Sselect_hyperslab(inMemory, H5S_SELECT_SET, &start, &stride, &count, nullptr));
  check(
      function(dataset, numberType(check, shape.complex), inMemory, inFile, H5P_DEFAULT, numbers));
}

/// Some parallel file systems refuse locks. None is needed, for a file is moved into place whole.
Handle withoutLocks(const Hdf5Checker& check) {
  Handle access = check.own(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 10, 7) && !(H5_VERS_MINOR == 12 && H5_VERS_RELEASE == 0)
  check(H5Pset_file_locking(access, false, true));
#endif
  return access;
}

bool hasSignature(const std::string& path) {
  std::string start;
  ByteSource(path).read(start);
  return start.rfind("\x89HDF\r\n\x1A\n", 0) == 0;
}

std::string describe(const Shape& shape) {
  return std::string(shape.complex ? "complex" : "real") + " of order " +
         std::to_string(shape.rows);
}

}  // namespace

struct SpaceWriter::State {
  State(const std::string& path, const Shape& saved)
      : target(path), check(path, "cannot be written"), shape(saved) {}

  AtomicFile target;
  Hdf5Checker check;
  Shape shape;
  Handle file;
};

SpaceWriter::SpaceWriter(const std::string& path, const SpaceHeader& header)
    : state_(std::make_unique<State>(path, header.shape)) {
  const Hdf5Checker& check = state_->check;
  const Shape& shape = header.shape;
  // HDF5 cannot close a file on a full disk, so the room is tried first.
  const std::int64_t bytes = (shape.rows * (shape.complex ? 16 : 8) + 256 + shape.rows / 256) *
                             shape.cols * (header.hasLeft ? 2 : 1);
  const std::string& temporary = state_->target.temporaryPath(bytes + (1 << 16));
  // From format 1.10 on, all the metadata has checksums.
  const Handle access = withoutLocks(check);
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
  state_->file = check.own(H5Fcreate(temporary.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access));

  const Handle version =
      check.own(H5Acreate2(state_->file, versionKey, H5T_STD_I32LE,
                           check.own(H5Screate(H5S_SCALAR)), H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(version, H5T_NATIVE_INT, &SpaceHeader::version));
  const Extent extent = {static_cast<hsize_t>(shape.cols), static_cast<hsize_t>(shape.rows)};
  const Handle layout = check.own(H5Pcreate(H5P_DATASET_CREATE));
  if (shape.cols > 0) {
    // A vector is cut into equal chunks, so small that a rank reads little beyond its own rows.
    const hsize_t chunks = (extent[1] >> 15U) + 1;
    const Extent chunk = {1, (extent[1] + chunks - 1) / chunks};
    check(H5Pset_chunk(layout, 2, chunk.data()));
    check(H5Pset_fletcher32(layout));
  }
  for (const Side side : {Side::Right, Side::Left}) {
    if (side == Side::Left && !header.hasLeft) continue;
    check.own(H5Dcreate2(state_->file, nameOf(side), numberType(check, shape.complex),
                         check.own(H5Screate_simple(2, extent.data(), nullptr)), H5P_DEFAULT,
                         layout, H5P_DEFAULT));
  }
}

SpaceWriter::~SpaceWriter() = default;

void SpaceWriter::write(Side side, std::int64_t index, const std::vector<Complex>& vector) {
  std::vector<std::int64_t> all(vector.size());
  std::iota(all.begin(), all.end(), 0);
  transfer(state_->check, H5Dwrite, state_->file, state_->shape, side, index, all, vector.data());
}

void SpaceWriter::commit() {
  state_->check(H5Fflush(state_->file, H5F_SCOPE_GLOBAL));
  state_->file = {};
  state_->target.commit();
}

struct SpaceReader::State {
  explicit State(const std::string& path) : check(path, "the saved space is damaged") {}

  Shape shapeOf(Side side) const {
    const Handle dataset = check.own(H5Dopen2(file, nameOf(side), H5P_DEFAULT));
    const Handle space = check.own(H5Dget_space(dataset));
    Extent extent{};
    if (H5Sget_simple_extent_ndims(space) != 2) check.fail("the saved vectors are not a matrix");
    check(H5Sget_simple_extent_dims(space, extent.data(), nullptr));
    return {static_cast<std::int64_t>(extent[1]), static_cast<std::int64_t>(extent[0]),
            H5Tget_class(check.own(H5Dget_type(dataset))) == H5T_COMPOUND};
  }

  void checkVersion() const {
    if (check(H5Aexists(file, versionKey)) == 0) check.fail("this HDF5 file is not a saved space");
    const Handle attribute = check.own(H5Aopen(file, versionKey, H5P_DEFAULT));
    int version = 0;
    if (H5Sget_simple_extent_npoints(check.own(H5Aget_space(attribute))) == 1)
      check(H5Aread(attribute, H5T_NATIVE_INT, &version));
    if (version < 1) check.fail("the saved space has no valid format version");
    if (version > SpaceHeader::version) {
      check.fail("the space has format version " + std::to_string(version) +
                 ", which is newer than the version " + std::to_string(SpaceHeader::version) +
                 " that this EigBiCG reads");
    }
  }

  Hdf5Checker check;
  Handle file;
  SpaceHeader header;
};

SpaceReader::SpaceReader(const std::string& path, const Shape& expected)
    : state_(std::make_unique<State>(path)) {
  const Hdf5Checker& check = state_->check;
  const bool signature = hasSignature(path);
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, withoutLocks(check));
  if (file < 0 && !signature) check.fail("this is not an HDF5 file, or it is damaged");
  state_->file = check.own(file);
  state_->checkVersion();
  const Shape shape = state_->shapeOf(Side::Right);
  if (shape.rows != expected.rows || shape.complex != expected.complex) {
    check.fail("the space does not match: it is " + describe(shape) + ", and the problem " +
               describe(expected));
  }
  if (shape.cols < 0 || shape.cols > shape.rows) check.fail("the space has more vectors than rows");
  state_->header = {shape, check(H5Lexists(state_->file, nameOf(Side::Left), H5P_DEFAULT)) > 0};
  if (!state_->header.hasLeft) return;
  const Shape left = state_->shapeOf(Side::Left);
  if (left.cols != shape.cols || describe(left) != describe(shape))
    check.fail("the left and right vectors do not match");
}

SpaceReader::~SpaceReader() = default;

const SpaceHeader& SpaceReader::header() const { return state_->header; }

std::vector<Complex> SpaceReader::read(Side side, std::int64_t index,
                                       const std::vector<std::int64_t>& rows) const {
  std::vector<Complex> vector(rows.size());
  transfer(state_->check, H5Dread, state_->file, header().shape, side, index, rows, vector.data());
  if (!std::all_of(vector.begin(), vector.end(), [](Complex value) { return isFinite(value); })) {
    state_->check.fail("the saved space holds NaN or Inf");
  }
  return vector;
}

}  // namespace EigBiCG
