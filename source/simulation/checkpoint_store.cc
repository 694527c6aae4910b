#include "simulation/checkpoint_store.h"

#include "base/file.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <cstring>
#include <numeric>
#include <unordered_map>

namespace faultnet {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t format_version = 1;
const std::string magic = "FAULTNET";
const std::string prefix = "step-";

std::string as_bytes(std::uint64_t number) {
  return {reinterpret_cast<const char *>(&number), sizeof number};
}

std::string checksum(const std::string &bytes, std::size_t size) {
  return as_bytes(checksum_of({bytes.data(), size}));
}

void write_records(const fs::path &path, const Archive::Records &records) {
  std::string bytes = magic + as_bytes(format_version);
  for (const auto &[name, value] : records)
    bytes.append(as_bytes(name.size())).append(name).append(as_bytes(value.size())).append(value);
  bytes += checksum(bytes, bytes.size());
  File file(path);
  file.append(bytes);
  file.synchronize();
}

std::optional<Archive::Records> read_records(const fs::path &path) {
  const std::string bytes = read_bytes(path);
  constexpr std::size_t word = sizeof(std::uint64_t);
  if (bytes.size() < 3 * word || bytes.rfind(magic, 0) != 0 ||
      bytes.substr(bytes.size() - word) != checksum(bytes, bytes.size() - word))
    return std::nullopt;
  std::size_t position = magic.size();
  const auto take_number = [&] {
    std::uint64_t number = 0;
    bytes.copy(reinterpret_cast<char *>(&number), word, position);
    position += word;
    return number;
  };
  if (const std::uint64_t version = take_number(); version > format_version)
    throw InputError(path.string() + " has checkpoint format " + std::to_string(version) +
                     ", and this faultnet reads up to " + std::to_string(format_version) +
                     ". Resume with a newer faultnet.");
  const auto take_text = [&] {
    const std::size_t size = take_number();
    std::string text = bytes.substr(position, size);
    position += text.size();
    return text;
  };
  Archive::Records records;
  while (position + word < bytes.size()) {
    const std::string name = take_text();
    records[name] = take_text();
  }
  return records;
}

std::string part_name(int rank) {
  return "rank-" + std::to_string(rank);
}

} // namespace

CheckpointStore::CheckpointStore(fs::path directory, const Bodies &bodies)
    : directory(std::move(directory)), ranks(bodies.dofs.communicator()),
      n_components(bodies.n_components), keys(bodies.keys) {}

CheckpointStore::CheckpointStore(fs::path directory, const Communicator &ranks)
    : directory(std::move(directory)), ranks(ranks), n_components(0) {}

fs::path CheckpointStore::folder(std::size_t step) const {
  return directory / (prefix + std::to_string(step));
}

std::uint64_t CheckpointStore::mesh_fingerprint() const {
  const std::vector<std::uint64_t> sums =
      ranks.gather(std::vector{std::accumulate(keys.begin(), keys.end(), std::uint64_t{0})});
  return std::accumulate(sums.begin(), sums.end(), std::uint64_t{n_components});
}

std::vector<std::size_t> CheckpointStore::steps() const {
  std::vector<std::size_t> found;
  std::error_code ignored;
  for (const fs::directory_entry &entry :
       ranks.is_root() ? fs::directory_iterator(directory, ignored) : fs::directory_iterator()) {
    const std::string name = entry.path().filename().string();
    if (name.rfind(prefix, 0) == 0 && name.size() > prefix.size() && name.size() < 24 &&
        name.find_first_not_of("0123456789", prefix.size()) == std::string::npos)
      found.push_back(std::stoull(name.substr(prefix.size())));
  }
  std::sort(found.rbegin(), found.rend());
  return ranks.gather(found);
}

void CheckpointStore::write(std::size_t step, Checkpoint checkpoint) {
  const fs::path partial = directory / "partial";
  int n_parts = ranks.size();
  Archive(checkpoint.shared, Archive::Direction::save).keep("ranks", n_parts);
  Archive(checkpoint.nodal, Archive::Direction::save).keep("keys", keys);
  const std::vector<std::size_t> earlier = steps();
  ranks.on_root([&] {
    fs::remove_all(partial);
    create_durably(directory);
    fs::create_directory(partial);
  });
  ranks.agree_on_errors([&] {
    write_records(partial / part_name(ranks.rank()), checkpoint.nodal);
    if (ranks.is_root())
      write_records(partial / "shared", checkpoint.shared);
  });
  ranks.on_root([&] {
    synchronize(partial);
    // One of this step can only be a damaged one that the run fell back from.
    fs::remove_all(folder(step));
    rename_durably(partial, folder(step));
    for (const std::size_t other : earlier)
      if (other != step && other != last_step)
        fs::remove_all(folder(other));
  });
  last_step = step;
}

std::optional<Archive::Records> CheckpointStore::read_shared(std::size_t step) const {
  std::optional<Archive::Records> shared;
  bool is_whole = false;
  ranks.agree_on_errors([&] {
    shared = read_records(folder(step) / "shared");
    is_whole = shared.has_value();
    int n_parts = 0;
    if (shared)
      Archive(*shared, Archive::Direction::load).keep("ranks", n_parts);
    for (int part = ranks.rank(); part < n_parts; part += ranks.size())
      is_whole = is_whole && read_records(folder(step) / part_name(part));
  });
  return ranks.any(!is_whole) ? std::nullopt : shared;
}

Archive::Records CheckpointStore::read_nodal(std::size_t step) {
  const std::size_t node_size = n_components * sizeof(double);
  std::unordered_map<std::uint64_t, std::size_t> places;
  for (const std::uint64_t key : keys)
    places.emplace(key, places.size());
  Archive::Records own;
  ranks.agree_on_errors([&] {
    int n_parts = 0;
    while (fs::exists(folder(step) / part_name(n_parts)))
      ++n_parts;
    // A rank's own part is the likeliest to hold its nodes.
    std::size_t n_found = 0;
    bool needs_all_parts = false;
    for (int k = 0; k < n_parts && (k == 0 || n_found < keys.size() || needs_all_parts); ++k) {
      Archive::Records part = read_records(folder(step) / part_name((ranks.rank() + k) % n_parts))
                                  .value_or(Archive::Records());
      std::vector<std::uint64_t> stored;
      Archive(part, Archive::Direction::load).keep("keys", stored);
      part.erase("keys");
      std::vector<std::pair<std::size_t, std::size_t>> moves;
      for (std::size_t i = 0; i < stored.size(); ++i)
        if (const auto place = places.find(stored[i]); place != places.end())
          moves.emplace_back(i, place->second);
      n_found += moves.size();
      for (const auto &[name, values] : part) {
        std::string &target = own[name];
        if (boost::ends_with(name, " by cell")) {
          // In another partition, the cells may be in any part.
          needs_all_parts = needs_all_parts || n_parts != ranks.size() || stored != keys;
          target += values;
          continue;
        }
        if (values.empty())
          continue;
        target.resize(keys.size() * node_size);
        for (const auto &[from, to] : moves)
          values.copy(&target[to * node_size], node_size, from * node_size);
      }
    }
  });
  last_step = step;
  return own;
}

} // namespace faultnet
