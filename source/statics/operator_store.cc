#include "statics/operator_store.h"

#include "base/file.h"
#include "base/home_directory.h"

#include <cmath>
#include <cstdlib>
#include <iomanip>
#include <numeric>
#include <random>
#include <regex>
#include <sstream>

namespace faultnet {
namespace {

namespace fs = std::filesystem;

/// Raise it with any change to the packed blocks, the clusters or the scales. It is in the key, so
/// older files are not read, and their operators are made again.
constexpr std::uint64_t format_version = 1;
const std::string extension = ".operator";
constexpr double largest_cache = 4e9;
constexpr int n_samples = CondensedOperator::n_error_samples;

struct FileHeader {
  std::array<char, 8> magic = {'F', 'N', 'O', 'P', 'E', 'R', 'A', 'T'};
  std::uint64_t version = format_version;
  std::uint64_t key = 0;
  std::uint64_t n_rows = 0;
  std::uint64_t n_lines = 0;
  /// Of all that follows.
  std::uint64_t checksum = 0;
};

/// Between -1 and 1.
double random_for(std::uint64_t key, unsigned purpose) {
  return std::ldexp(static_cast<double>(scramble(key, purpose)), -63) - 1;
}

// The entries' last digits change with the number of ranks. So the key takes in two random sums of
// them, rounded far above that, and far below what a change of one cell would do.
std::uint64_t key_of(const StaticUnknowns &unknowns, double accuracy) {
  const Vector diagonal = unknowns.context.matrices.stiffness.diagonal();
  const int n = static_cast<int>(diagonal.size());
  std::vector<std::uint64_t> roles(unknowns.is_inner.begin(), unknowns.is_inner.end());
  for (const StaticUnknowns::Kept &kept : unknowns.kept)
    roles[kept.dof] = scramble(kept.mode + 1, static_cast<unsigned>(kept.role));
  Vector probe(n);
  for (int dof = 0; dof < n; ++dof)
    probe[dof] = random_for(unknowns.key_of(dof), 0);
  const Vector forces = unknowns.stiffness_times(probe);

  std::uint64_t of_roles = 0;
  long double of_sizes = 0;
  long double of_couplings = 0;
  for (int dof = 0; dof < n; ++dof) {
    const std::uint64_t key = unknowns.key_of(dof);
    of_roles += scramble(key, roles[dof]);
    of_sizes += random_for(key, 1) * std::log(diagonal[dof]);
    of_couplings += random_for(key, 2) * forces[dof] / diagonal[dof];
  }
  const std::vector<std::uint64_t> all = unknowns.ranks().gather(std::vector{of_roles});
  std::uint64_t key = std::accumulate(all.begin(), all.end(), format_version);
  for (const double sum :
       {unknowns.ranks().sum(static_cast<double>(of_sizes)),
        unknowns.ranks().sum(static_cast<double>(of_couplings)), std::log(accuracy)})
    key = scramble(key, std::llround(1e7 * sum));
  return key;
}

std::string name_of(std::uint64_t key) {
  std::ostringstream name;
  name << std::hex << std::setw(16) << std::setfill('0') << key << extension;
  return name.str();
}

std::optional<CondensedOperator> parse(std::string_view bytes, std::uint64_t key) {
  FileHeader header;
  if (bytes.size() < sizeof header)
    return std::nullopt;
  std::memcpy(&header, bytes.data(), sizeof header);
  bytes.remove_prefix(sizeof header);
  if (header.magic != FileHeader().magic || header.version != format_version || header.key != key ||
      header.n_rows > bytes.size() || header.n_lines > bytes.size() ||
      bytes.size() != header.n_rows * (1 + n_samples) * sizeof(double) +
                          header.n_lines * sizeof(packed::Line) ||
      header.checksum != checksum_of(bytes))
    return std::nullopt;
  CondensedOperator condensed{Vector(header.n_rows), Vector(header.n_rows * n_samples),
                              packed::Stream(header.n_lines)};
  const auto fill = [&](auto &items) {
    bytes.remove_prefix(
        bytes.copy(reinterpret_cast<char *>(items.data()), items.size() * sizeof(items[0])));
  };
  fill(condensed.diagonal);
  fill(condensed.error_sketch);
  fill(condensed.blocks);
  return condensed;
}

/// Other runs may be removing files too. What a killed run has half written counts as an operator.
void make_room(const fs::path &folder, double n_bytes) {
  std::vector<std::pair<fs::file_time_type, fs::path>> files;
  std::error_code error;
  const std::regex ours("[0-9a-f]{16}\\" + extension + "(\\.[0-9]+(\\.partial)?)?");
  for (const fs::directory_entry &entry : fs::directory_iterator(folder, error))
    if (std::regex_match(entry.path().filename().string(), ours))
      files.emplace_back(entry.last_write_time(error), entry.path());
  std::sort(files.rbegin(), files.rend());
  for (const auto &[time, file] : files) {
    const std::uintmax_t size = fs::file_size(file, error);
    n_bytes += error ? 0 : static_cast<double>(size);
    if (n_bytes > largest_cache)
      fs::remove(file, error);
  }
}

/// Empty if there is no home.
fs::path cache_folder() {
  const char *named = std::getenv("XDG_CACHE_HOME");
  const fs::path cache = named != nullptr && *named == '/' ? named : expand_home("~/.cache");
  return cache.is_absolute() ? cache / "faultnet" : fs::path();
}

} // namespace

OperatorStore::OperatorStore(const fs::path &folder, const StaticUnknowns &unknowns,
                             double accuracy)
    : key(key_of(unknowns, accuracy)),
      path((folder.empty() ? cache_folder() : folder) / name_of(key)), ranks(unknowns.ranks()),
      is_cache(folder.empty()) {}

bool OperatorStore::exists() const {
  std::error_code ignored;
  return ranks.any(ranks.is_root() && fs::exists(path, ignored));
}

std::optional<CondensedOperator> OperatorStore::read() const {
  std::optional<CondensedOperator> condensed;
  ranks.on_root([&] {
    condensed = parse(read_bytes(path), key);
    std::error_code ignored;
    fs::last_write_time(path, fs::file_time_type::clock::now(), ignored);
  });
  if (!ranks.any(condensed.has_value()))
    return std::nullopt;
  const CondensedOperator own = std::move(condensed).value_or(CondensedOperator());
  return CondensedOperator{ranks.gather(own.diagonal), ranks.gather(own.error_sketch),
                           ranks.gather(own.blocks)};
}

std::string OperatorStore::write(const CondensedOperator &condensed) const {
  if (!ranks.is_root())
    return ranks.broadcast("");
  if (!path.has_parent_path())
    return ranks.broadcast("There is no home directory.");
  FileHeader header;
  std::string bytes(sizeof header, '\0');
  const auto append = [&](const auto &items) {
    bytes.append(reinterpret_cast<const char *>(items.data()), items.size() * sizeof(items[0]));
  };
  append(condensed.diagonal);
  append(condensed.error_sketch);
  append(condensed.blocks);
  header.key = key;
  header.n_rows = condensed.diagonal.size();
  header.n_lines = condensed.blocks.size();
  header.checksum = checksum_of(std::string_view(bytes).substr(sizeof header));
  std::memcpy(bytes.data(), &header, sizeof header);
  std::string problem;
  try {
    create_durably(path.parent_path());
    if (is_cache)
      make_room(path.parent_path(), static_cast<double>(bytes.size()));
    // The runs of a sweep may all be writing this operator.
    const fs::path own = path.string() + "." + std::to_string(std::random_device()());
    write_atomically(own, bytes);
    rename_durably(own, path);
  } catch (const fs::filesystem_error &error) {
    problem = "Cannot write " + path.string() + ": " + error.code().message() + ".";
  } catch (const std::runtime_error &error) {
    problem = error.what();
  }
  return ranks.broadcast(problem);
}

} // namespace faultnet
