// What a segment knows about the values of each path. Only estimates read it, a path at a time, so
// it lies apart from the summary. docs/internals/storage-format.md gives its bytes.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "storage/segment.hpp"

namespace xmlrox {

struct FrequentValue {
  std::uint32_t key = 0;  // its string_key
  std::uint64_t nodes = 0;
  std::uint64_t documents = 0;
  std::optional<std::string> text;  // of a short value
};

// Of the leaves of a path. Counts are exact while it has few distinct values.
struct ValueStatistics {
  static constexpr std::size_t kMostFrequent = 32;
  static constexpr std::size_t kMostKeys = 64;
  static constexpr std::size_t kBuckets = 32;

  bool lists_all_values() const { return frequent.size() >= distinct; }

  std::uint64_t values = 0;  // that these describe, which may be fewer than the path has
  std::uint64_t bytes = 0;
  std::uint64_t distinct = 0;
  std::uint64_t numbers = 0;
  std::vector<FrequentValue> frequent;  // the commonest first

  // The least distinct keys, ascending. Keys are hashes, so these are a sample of the distinct
  // values that is the same sample in every segment and path.
  std::vector<std::uint32_t> least_keys;

  // Ascending, from the least number to the greatest, with equally many between neighbours.
  std::vector<double> bounds;
};

using SegmentStatistics = std::map<PathId, ValueStatistics>;

// For a segment with lists; the others store none.
void write_statistics(const SegmentStatistics& statistics, std::size_t block_bytes,
                      BlockSink& sink);

class StatisticsReader {
 public:
  explicit StatisticsReader(const Segment& segment) : segment_(segment) {}

  // Nothing for a path without leaves, and for one that the loader had no room for.
  std::optional<ValueStatistics> find(PathId path);

 private:
  std::string read(std::uint64_t begin, std::uint64_t length);
  std::uint32_t word(std::uint64_t index);

  const Segment& segment_;
  std::map<std::uint64_t, std::string> blocks_;
};

// Decodes every record, and checks it against the summary.
void verify_statistics(const Segment& segment);

}  // namespace xmlrox
