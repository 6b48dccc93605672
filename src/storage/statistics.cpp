#include "storage/statistics.hpp"

#include <algorithm>
#include <cmath>

#include "base/host.hpp"
#include "storage/bytes.hpp"

namespace xmlrox {
namespace {

constexpr std::uint64_t kMostRecordBytes = 1U << 16;

void put_record(std::string& out, const ValueStatistics& statistics) {
  for (const std::uint64_t number :
       {statistics.values, statistics.bytes, statistics.distinct, statistics.numbers}) {
    put_varint(out, number);
  }
  put_varint(out, statistics.frequent.size());
  for (const FrequentValue& value : statistics.frequent) {
    put_fixed(out, value.key);
    put_varint(out, value.nodes);
    put_varint(out, value.documents);
    put_varint(out, value.text ? value.text->size() + 1 : 0);
    out.append(value.text.value_or(""));
  }
  if (!statistics.lists_all_values()) {
    put_varint(out, statistics.least_keys.size());
    for (const std::uint32_t key : statistics.least_keys) {
      put_fixed(out, key);
    }
  }
  put_varint(out, statistics.bounds.size());
  for (const double bound : statistics.bounds) {
    put_fixed(out, bound);
  }
}

void take_frequent_values(ByteReader& in, ValueStatistics& statistics) {
  statistics.frequent.resize(in.count());
  std::uint64_t left = statistics.values;
  for (FrequentValue& value : statistics.frequent) {
    value.key = in.fixed<std::uint32_t>();
    value.nodes = in.below(left + 1);
    value.documents = in.below(value.nodes + 1);
    if (const std::uint64_t length = in.varint(); length > 0) {
      value.text = in.take(length - 1);
    }
    left -= value.nodes;
  }
}

void take_least_keys(ByteReader& in, ValueStatistics& statistics) {
  std::vector<std::uint32_t>& keys = statistics.least_keys;
  if (statistics.lists_all_values()) {
    keys.resize(statistics.frequent.size());
    std::ranges::transform(statistics.frequent, keys.begin(), &FrequentValue::key);
    std::ranges::sort(keys);
    return;
  }
  keys.resize(in.count());
  for (std::uint32_t& key : keys) {
    key = in.fixed<std::uint32_t>();
  }
  expect_intact(!keys.empty() && std::ranges::is_sorted(keys), "the statistics are out of order");
}

// Bytes after the known fields are left for a later release.
ValueStatistics take_record(ByteReader in, const Path& path) {
  ValueStatistics statistics;
  statistics.values = in.below(path.leaves + std::uint64_t{1});
  statistics.bytes = in.varint();
  statistics.distinct = in.below(statistics.values + 1);
  statistics.numbers = in.below(statistics.values + 1);
  take_frequent_values(in, statistics);
  take_least_keys(in, statistics);
  statistics.bounds.resize(in.count());
  for (double& bound : statistics.bounds) {
    bound = in.fixed<double>();
    expect_intact(!std::isnan(bound), "a histogram has a bound that is no number");
  }
  expect_intact(statistics.distinct > 0 && statistics.bounds.empty() == (statistics.numbers == 0) &&
                    std::ranges::is_sorted(statistics.bounds),
                "the statistics are out of order");
  return statistics;
}

}  // namespace

void write_statistics(const SegmentStatistics& statistics, std::size_t block_bytes,
                      BlockSink& sink) {
  std::string bytes;
  std::string records;
  put_fixed(bytes, static_cast<std::uint32_t>(statistics.size()));
  for (const auto& [path, of_path] : statistics) {
    check_interrupts();
    put_record(records, of_path);
    put_fixed(bytes, path);
    put_fixed(bytes, static_cast<std::uint32_t>(records.size()));
  }
  bytes.append(records);
  store_in_blocks(bytes, kStatisticsStream, block_bytes, sink);
}

std::optional<ValueStatistics> StatisticsReader::find(PathId path) {
  const Summary& summary = segment_.summary();
  if (!summary.has_lists || summary.paths[path].leaves == 0) {
    return std::nullopt;
  }
  const std::uint64_t count = word(0);
  std::uint64_t entry = 0;
  for (std::uint64_t end = count; entry < end;) {
    const std::uint64_t middle = (entry + end) / 2;
    if (word(1 + 2 * middle) < path) {
      entry = middle + 1;
    } else {
      end = middle;
    }
  }
  if (entry == count || word(1 + 2 * entry) != path) {
    return std::nullopt;
  }
  const std::uint64_t begin = entry == 0 ? 0 : word(2 * entry);
  const std::uint64_t length = word(2 + 2 * entry) - begin;
  expect_intact(length <= kMostRecordBytes, "the statistics are out of order");
  const std::string record = read(sizeof(std::uint32_t) * (1 + 2 * count) + begin, length);
  return take_record(ByteReader(record), summary.paths[path]);
}

std::string StatisticsReader::read(std::uint64_t begin, std::uint64_t length) {
  std::string bytes;
  while (bytes.size() < length) {
    const std::uint64_t offset = (begin + bytes.size()) % segment_.summary().block_bytes;
    const std::uint64_t first = begin + bytes.size() - offset;
    std::string& block = blocks_[first];
    if (block.empty()) {
      block = segment_.fetch(
          {BlockTable::Summary, kStatisticsStream, static_cast<std::int64_t>(first)});
    }
    expect_intact(offset < block.size(), "a block is cut short");
    bytes.append(block, offset, length - bytes.size());
  }
  return bytes;
}

std::uint32_t StatisticsReader::word(std::uint64_t index) {
  return load<std::uint32_t>(read(index * sizeof(std::uint32_t), sizeof(std::uint32_t)).data());
}

void verify_statistics(const Segment& segment) {
  StatisticsReader reader(segment);
  const std::vector<Path>& paths = segment.summary().paths;
  const bool is_revised =
      segment.summary().unused_text_bytes > 0;  // which leaves them as they were
  for (PathId path = 0; path < paths.size(); ++path) {
    check_interrupts();
    const std::optional<ValueStatistics> found = reader.find(path);
    expect_intact(!found || found->bounds.empty() || is_revised ||
                      (found->bounds.front() >= paths[path].minimum &&
                       found->bounds.back() <= paths[path].maximum),
                  "the statistics disagree with the path summary");
  }
}

}  // namespace xmlrox
