#include "shred/statistics_gatherer.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/host.hpp"
#include "storage/list_block.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kFirstCapacity = 4;
constexpr std::size_t kMostCounters = 128;
constexpr std::size_t kMostSampledNumbers = 512;
constexpr std::uint32_t kLeavesOfLargePath = 64;
constexpr double kKeySpace = 4294967296.0;

// The same documents always give the same statistics.
class Coins {
 public:
  std::uint32_t next() {
    state_ = state_ * 6364136223846793005U + 1442695040888963407U;
    return static_cast<std::uint32_t>(state_ >> 32);
  }
  bool one_in(std::uint64_t power_of_two) { return (next() & (power_of_two - 1)) == 0; }

  // About the number of times that `one_in` fails before it first succeeds.
  double failures(std::uint64_t power_of_two) {
    return -std::log((next() + 1.0) / kKeySpace) * static_cast<double>(power_of_two - 1);
  }

 private:
  std::uint64_t state_ = 0;
};

// A counting sample: a new value is taken on once in `period_` times, and from then on counted
// exactly. When the table is full the period doubles, so only common values stay.
class ValueCounts {
 public:
  ValueCounts() { rebuild(kFirstCapacity); }

  // False for a value that is not being counted.
  bool count(const StatisticsGatherer::Leaf& leaf) {
    const Slot& slot = slot_of(leaf.key);
    if (slot.counter == kNoCounter) {
      return false;
    }
    Counter& counter = counters_[slot.counter];
    ++counter.nodes;
    counter.documents += std::exchange(counter.last_document, leaf.document) != leaf.document;
    has_repeats_ = true;
    return true;
  }

  void offer(const StatisticsGatherer::Leaf& leaf, bool may_grow, Coins& coins) {
    if (!coins.one_in(period_)) {
      return;
    }
    slot_of(leaf.key) = {tag_of(leaf.key), static_cast<std::uint8_t>(counters_.size())};
    Counter& counter = counters_.emplace_back();
    counter.key = leaf.key;
    counter.last_document = leaf.document;
    counter.length = static_cast<std::uint32_t>(leaf.value.size());
    leaf.value.copy(counter.text.data(), counter.text.size());
    if (counters_.size() == capacity() && may_grow && capacity() < kMostCounters) {
      rebuild(2 * capacity());
    }
    while (counters_.size() == capacity()) {
      thin(coins);
    }
  }

  std::size_t memory_bytes() const {
    return capacity() * (sizeof(Counter) + kSlotsPerCounter * sizeof(Slot));
  }
  bool is_exact() const { return period_ == 1; }
  bool has_repeats() const { return has_repeats_; }
  std::size_t size() const { return counters_.size(); }

  std::vector<FrequentValue> commonest(std::uint64_t values) const {
    const bool lists_all = is_exact() && size() <= ValueStatistics::kMostFrequent;
    const std::uint64_t least = lists_all ? 1 : std::max<std::uint64_t>(period_, 2);
    std::vector<Counter> common;
    std::ranges::copy_if(counters_, std::back_inserter(common),
                         [&](const Counter& counter) { return counter.nodes >= least; });
    std::ranges::stable_sort(common, std::greater(), &Counter::nodes);
    common.resize(std::min(common.size(), ValueStatistics::kMostFrequent));

    std::uint64_t uncounted = values;
    for (const Counter& counter : common) {
      uncounted -= counter.nodes;
    }
    // A value went unseen for about one period before it was taken on.
    const std::uint64_t missed = std::min(period_ - 1, uncounted / (common.size() + 1));
    std::vector<FrequentValue> frequent;
    for (const Counter& counter : common) {
      const std::uint64_t nodes = counter.nodes + missed;
      frequent.push_back({counter.key, nodes, nodes * counter.documents / counter.nodes, {}});
      if (counter.length <= counter.text.size()) {
        frequent.back().text.emplace(counter.text.data(), counter.length);
      }
    }
    return frequent;
  }

 private:
  static constexpr std::size_t kSlotsPerCounter = 4;
  static constexpr std::uint8_t kNoCounter = kMostCounters;

  struct Counter {
    std::uint32_t key = 0;
    std::uint32_t nodes = 1;
    std::uint32_t documents = 1;
    Pre last_document = 0;
    std::uint32_t length = 0;
    std::array<char, kMaxShortValueBytes> text{};
  };

  // Small, since cache misses on these are most of what gathering costs.
  struct Slot {
    std::uint8_t tag = 0;
    std::uint8_t counter = kNoCounter;
  };

  static std::uint8_t tag_of(std::uint32_t key) { return static_cast<std::uint8_t>(key >> 24); }

  std::size_t capacity() const { return slots_.size() / kSlotsPerCounter; }

  Slot& slot_of(std::uint32_t key) {
    for (std::size_t index = key;; ++index) {
      Slot& slot = slots_[index & (slots_.size() - 1)];
      if (slot.counter == kNoCounter ||
          (slot.tag == tag_of(key) && counters_[slot.counter].key == key)) {
        return slot;
      }
    }
  }

  void rebuild(std::size_t new_capacity) {
    counters_.reserve(new_capacity);
    slots_.assign(new_capacity * kSlotsPerCounter, {});
    std::uint8_t index = 0;
    for (const Counter& counter : counters_) {
      slot_of(counter.key) = {tag_of(counter.key), index++};
    }
  }

  // Leaves each count as it would be had the longer period held from the start.
  void thin(Coins& coins) {
    period_ *= 2;
    for (Counter& counter : counters_) {
      if (coins.one_in(2)) {
        const double lost = counter.nodes == 1 ? 1 : 1 + coins.failures(period_);
        const auto left = static_cast<std::uint32_t>(std::max(counter.nodes - lost, 0.0));
        counter.documents -= static_cast<std::uint32_t>(std::uint64_t{counter.documents} *
                                                        (counter.nodes - left) / counter.nodes);
        counter.nodes = left;
      }
    }
    std::erase_if(counters_, [](const Counter& counter) { return counter.nodes == 0; });
    rebuild(capacity());
  }

  std::vector<Slot> slots_;
  std::vector<Counter> counters_;
  std::uint64_t period_ = 1;
  bool has_repeats_ = false;
};

// A uniform sample that halves whenever it is full.
class NumberSample {
 public:
  void add(double number, bool may_grow, Coins& coins) {
    least_ = std::min(least_, number);
    greatest_ = std::max(greatest_, number);
    if (!coins.one_in(period_)) {
      return;
    }
    numbers_.push_back(number);
    if (numbers_.size() >= (may_grow ? kMostSampledNumbers
                                     : std::max(numbers_.capacity(), ValueStatistics::kBuckets))) {
      period_ *= 2;
      std::erase_if(numbers_, [&](double /*number*/) { return coins.one_in(2); });
    }
  }

  std::size_t memory_bytes() const { return numbers_.capacity() * sizeof(double); }

  std::vector<double> bounds() const {
    std::vector<double> sorted = numbers_;
    std::ranges::sort(sorted);
    sorted.resize(std::max<std::size_t>(sorted.size(), 2));
    sorted.front() = least_;
    sorted.back() = greatest_;
    std::vector<double> bounds(std::min(sorted.size(), ValueStatistics::kBuckets + 1));
    for (std::size_t i = 0; i < bounds.size(); ++i) {
      bounds[i] = sorted[i * (sorted.size() - 1) / (bounds.size() - 1)];
    }
    return bounds;
  }

 private:
  std::vector<double> numbers_;
  std::uint64_t period_ = 1;
  double least_ = std::numeric_limits<double>::infinity();
  double greatest_ = -std::numeric_limits<double>::infinity();
};

}  // namespace

class StatisticsGatherer::PathSketch {
 public:
  void add(const Leaf& leaf, std::size_t& all_bytes) {
    ++values_;
    bytes_ += leaf.value.size();
    const bool is_number = !std::isnan(leaf.number);
    const bool is_counted = counts_.count(leaf);
    if (is_counted && !is_number) {
      return;
    }
    const bool may_grow = all_bytes < kMostBytes;
    all_bytes -= memory_bytes();
    if (!is_counted) {
      note_key(leaf.key);
      counts_.offer(leaf, may_grow, coins_);
    }
    if (is_number) {
      ++numbers_;
      sample_.add(leaf.number, may_grow, coins_);
    }
    all_bytes += memory_bytes();
  }

  std::size_t memory_bytes() const {
    return sizeof *this + counts_.memory_bytes() + sample_.memory_bytes();
  }

  ValueStatistics finish() const {
    ValueStatistics statistics;
    statistics.values = values_;
    statistics.bytes = bytes_;
    statistics.numbers = numbers_;
    statistics.frequent = counts_.commonest(values_);
    statistics.least_keys.assign(least_keys_.begin(), least_keys_.begin() + key_count_);
    statistics.distinct = distinct();
    if (numbers_ > 0) {
      statistics.bounds = sample_.bounds();
    }
    return statistics;
  }

 private:
  void note_key(std::uint32_t key) {
    const bool is_full = key_count_ == least_keys_.size();
    if (is_full && key >= least_keys_.back()) {
      return;
    }
    const auto keys = std::span(least_keys_).first(key_count_);
    const auto place = static_cast<std::size_t>(std::ranges::lower_bound(keys, key) - keys.begin());
    if (place == key_count_ || keys[place] != key) {
      key_count_ += is_full ? 0 : 1;
      std::shift_right(least_keys_.begin() + place, least_keys_.begin() + key_count_, 1);
      least_keys_.at(place) = key;
    }
  }

  std::uint64_t distinct() const {
    if (counts_.is_exact()) {
      return counts_.size();
    }
    if (key_count_ < least_keys_.size()) {
      return key_count_;
    }
    const double spaced = (key_count_ - 1) * kKeySpace / least_keys_.back();
    const auto values = static_cast<double>(values_);
    // Within the error of that estimate, values of which none was seen twice are unique.
    if (!counts_.has_repeats() && 2 * spaced > values) {
      return values_;
    }
    return static_cast<std::uint64_t>(std::clamp<double>(spaced, key_count_, values));
  }

  std::uint32_t values_ = 0;
  std::uint32_t numbers_ = 0;
  std::uint64_t bytes_ = 0;
  Coins coins_;
  ValueCounts counts_;
  NumberSample sample_;
  std::uint32_t key_count_ = 0;
  std::array<std::uint32_t, ValueStatistics::kMostKeys> least_keys_{};
};

StatisticsGatherer::StatisticsGatherer() = default;
StatisticsGatherer::~StatisticsGatherer() = default;

void StatisticsGatherer::add(PathId path, std::uint32_t leaves, const Leaf& leaf) {
  if (path >= sketches_.size() || !sketches_[path]) [[unlikely]] {
    if (bytes_ >= (leaves < kLeavesOfLargePath ? kMostBytes / 2 : kMostBytes)) {
      return;
    }
    sketches_.resize(std::max<std::size_t>(sketches_.size(), path + 1));
    sketches_[path] = std::make_unique<PathSketch>();
    bytes_ += sketches_[path]->memory_bytes();
  }
  sketches_[path]->add(leaf, bytes_);
}

SegmentStatistics StatisticsGatherer::finish() const {
  SegmentStatistics statistics;
  for (PathId path = 0; path < sketches_.size(); ++path) {
    check_interrupts();
    if (sketches_[path]) {
      statistics.emplace(path, sketches_[path]->finish());
    }
  }
  return statistics;
}

}  // namespace xmlrox
