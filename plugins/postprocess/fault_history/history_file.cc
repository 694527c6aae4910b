#include "history_file.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <hdf5.h>
#include <unistd.h>
#include <utility>

namespace faultnet::plugins {
namespace {

constexpr int format_version = 1;

struct Handle {
  explicit Handle(hid_t id) : id(id) {}
  Handle(const Handle &) = delete;
  Handle &operator=(const Handle &) = delete;
  ~Handle() { H5Idec_ref(id); }

  hid_t id;
};

/// HDF5 crashes when it shuts down after a failed write, so it must never meet a full disk.
void check_room(const std::string &path, std::size_t growth) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  int reason = errno;
  if (descriptor >= 0) {
    const off_t size = lseek(descriptor, 0, SEEK_END);
    reason = posix_fallocate(descriptor, size, static_cast<off_t>(growth));
    reason = ftruncate(descriptor, size) == 0 ? reason : errno;
    ::close(descriptor);
  }
  if (reason != 0 && reason != EOPNOTSUPP && reason != EINVAL)
    throw RunError("Cannot write " + path + ": " + std::strerror(reason) + ".");
}

hid_t file_access() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(access, false, true);
  // With a cache, a whole chunk would be written for each row that is added to it.
  H5Pset_cache(access, 0, 0, 0, 0);
  return access;
}

} // namespace

HistoryFile::HistoryFile(std::string file_path, std::size_t growth) : path(std::move(file_path)) {
  const bool exists = std::filesystem::exists(path);
  check_room(path, growth);
  const Handle access(file_access());
  if (exists) {
    file = check(H5Fopen(path.c_str(), H5F_ACC_RDWR, access.id));
    return;
  }
  file = check(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id));
  const Handle scalar(H5Screate(H5S_SCALAR));
  const Handle version(check(
      H5Acreate2(file, "format_version", H5T_STD_I32LE, scalar.id, H5P_DEFAULT, H5P_DEFAULT)));
  check(H5Awrite(version.id, H5T_NATIVE_INT, &format_version));
}

HistoryFile::~HistoryFile() {
  if (file >= 0)
    H5Fclose(file);
}

void HistoryFile::close() {
  check(H5Fclose(std::exchange(file, -1)));
}

std::int64_t HistoryFile::check(std::int64_t result) const {
  if (result < 0)
    throw RunError("Cannot write " + path + ". The disk may be full, or the file damaged.");
  return result;
}

std::size_t HistoryFile::n_rows(const std::string &path, const std::vector<std::string> &names) {
  const Handle stored(H5Fopen(path.c_str(), H5F_ACC_RDONLY, Handle(file_access()).id));
  hsize_t fewest = H5S_UNLIMITED;
  for (const std::string &name : names) {
    const Handle dataset(H5Dopen2(stored.id, name.c_str(), H5P_DEFAULT));
    std::vector<hsize_t> extent(H5S_MAX_RANK);
    if (dataset.id >= 0)
      H5Sget_simple_extent_dims(Handle(H5Dget_space(dataset.id)).id, extent.data(), nullptr);
    fewest = std::min(fewest, extent[0]);
  }
  return fewest;
}

void HistoryFile::write_rows(const std::string &name, std::size_t first,
                             const std::vector<std::size_t> &shape,
                             const std::vector<double> &values) {
  write(name, first, shape, values);
}

void HistoryFile::write_rows(const std::string &name, std::size_t first,
                             const std::vector<std::size_t> &shape,
                             const std::vector<float> &values) {
  write(name, first, shape, values);
}

template <typename Number>
void HistoryFile::write(const std::string &name, std::size_t first,
                        const std::vector<std::size_t> &shape, const std::vector<Number> &values) {
  constexpr bool is_double = std::is_same_v<Number, double>;
  std::vector<hsize_t> count = {values.size()};
  std::size_t row_size = 1;
  for (const std::size_t length : shape) {
    count.push_back(length);
    row_size *= length;
  }
  count[0] /= row_size;
  const auto with_rows = [&](hsize_t n) {
    std::vector<hsize_t> extent = count;
    extent[0] = n;
    return extent;
  };
  const int rank = static_cast<int>(count.size());

  Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
  if (dataset.id < 0) {
    const Handle space(
        H5Screate_simple(rank, with_rows(0).data(), with_rows(H5S_UNLIMITED).data()));
    const Handle links(H5Pcreate(H5P_LINK_CREATE));
    const Handle layout(H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_create_intermediate_group(links.id, 1);
    H5Pset_chunk(layout.id, rank, with_rows(4096 / row_size + 1).data());
    dataset.id = check(H5Dcreate2(file, name.c_str(), is_double ? H5T_IEEE_F64LE : H5T_IEEE_F32LE,
                                  space.id, links.id, layout.id, H5P_DEFAULT));
  }
  check(H5Dset_extent(dataset.id, with_rows(first + count[0]).data()));
  if (values.empty())
    return;
  std::vector<hsize_t> start(rank);
  start[0] = first;
  const Handle target(H5Dget_space(dataset.id));
  check(
      H5Sselect_hyperslab(target.id, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  check(H5Dwrite(dataset.id, is_double ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT,
                 Handle(H5Screate_simple(rank, count.data(), nullptr)).id, target.id, H5P_DEFAULT,
                 values.data()));
  check(H5Dflush(dataset.id));
}

} // namespace faultnet::plugins
