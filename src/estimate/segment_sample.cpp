#include "estimate/segment_sample.hpp"

#include <algorithm>
#include <cmath>

#include "base/number.hpp"
#include "estimate/distribution.hpp"
#include "join/value_index.hpp"
#include "shred/statistics_gatherer.hpp"
#include "storage/value_key.hpp"

namespace xmlrox {
namespace {

PathId holder_of_values(const Summary& summary, PathId path) {
  return summary.paths[path].kind == NodeKind::Text ? summary.paths[path].parent : path;
}

bool frequent_value_passes(const FrequentValue& value, const ValueTest& test) {
  if (value.text) {
    return test.matches(*value.text);
  }
  const bool is_wanted = std::ranges::any_of(
      test.strings(), [&](const std::string& text) { return string_key(text) == value.key; });
  return test.op() == CompareOp::NotEqual ? !is_wanted : is_wanted;
}

double share_in_histogram(const ValueStatistics& statistics, const ValueTest& test) {
  const CompareOp op = test.op();
  const double below = share_below(statistics.bounds, test.numbers()[0],
                                   op == CompareOp::LessOrEqual || op == CompareOp::Greater);
  return (is_upper_bound(op) ? below : 1 - below) * static_cast<double>(statistics.numbers) /
         static_cast<double>(statistics.values);
}

double constants_in_range(const ValueStatistics& statistics, const ValueTest& test) {
  const std::vector<double>& bounds = statistics.bounds;
  return static_cast<double>(
      std::ssize(test.strings()) + std::ranges::count_if(test.numbers(), [&](double number) {
        return !bounds.empty() && number >= bounds.front() && number <= bounds.back();
      }));
}

// Of the leaves. `documents` is known when the frequent values settle the test.
SegmentSample::Passing passing_leaves(const ValueStatistics& statistics, const ValueTest& test) {
  const auto values = static_cast<double>(statistics.values);
  double known = 0;
  double rest = 1;
  double documents = 0;
  double rare_constants = constants_in_range(statistics, test);
  for (const FrequentValue& value : statistics.frequent) {
    const double share = static_cast<double>(value.nodes) / values;
    rest -= share;
    if (frequent_value_passes(value, test)) {
      known += share;
      documents += static_cast<double>(value.documents);
      --rare_constants;
    }
  }
  if (statistics.lists_all_values() || (test.op() == CompareOp::Equal && rare_constants <= 0)) {
    return {known, documents};
  }
  if (test.op() == CompareOp::Equal) {
    return {known + std::min(rest, rare_constants * share_of_rare_value(statistics)), {}};
  }
  if (is_ordering(test.op()) && test.is_numeric()) {
    return {share_in_histogram(statistics, test), {}};
  }
  return {known + rest * (is_ordering(test.op()) ? guessed_selectivity_of(test.op()) : 1), {}};
}

}  // namespace

double guessed_selectivity_of(CompareOp op) {
  return op == CompareOp::Equal ? 0.05 : (op == CompareOp::NotEqual ? 0.9 : 1.0 / 3);
}

SegmentSample::SegmentSample(const Segment& segment, std::optional<std::span<const PreRange>> live,
                             double weight)
    : segment_(segment),
      whole_{0, segment.summary().node_count() - 1},
      live_(live.value_or(std::span(&whole_, 1))),
      live_sums_{0},
      weight_(weight),
      reader_(segment) {
  for (const PreRange range : live_) {
    live_sums_.push_back(live_sums_.back() + range.last - range.first + 1);
  }
}

double SegmentSample::live_before(std::uint64_t pre) const {
  const auto range =
      std::ranges::partition_point(live_, [&](PreRange other) { return other.last < pre; });
  const std::uint64_t begun = range != live_.end() && range->first < pre ? pre - range->first : 0;
  return static_cast<double>(live_sums_[static_cast<std::size_t>(range - live_.begin())] + begun);
}

double SegmentSample::nodes(PathId id) const {
  const Path& path = summary().paths[id];
  if (live_sums_.back() == summary().node_count()) {
    return weight_ * path.nodes;
  }
  const std::uint64_t end = path.last + std::uint64_t{1};
  return weight_ * path.nodes * (live_before(end) - live_before(path.first)) /
         static_cast<double>(end - path.first);
}

const ValueStatistics* SegmentSample::values(PathId path) {
  const PathId holder = holder_of_values(summary(), path);
  const auto [found, is_new] = values_.try_emplace(holder);
  if (is_new) {
    found->second = summary().has_lists ? reader_.find(holder) : gather(holder);
  }
  const std::optional<ValueStatistics>& statistics = found->second;
  return statistics ? &*statistics : nullptr;
}

// A segment without lists stores no statistics, and is small enough to read.
std::optional<ValueStatistics> SegmentSample::gather(PathId path) const {
  if (summary().paths[path].leaves == 0) {
    return std::nullopt;
  }
  JoinContext unrecorded;
  const NodeSet nodes = Extent(segment_, {path}, live_).scan(unrecorded);
  ValueReader reader(segment_);
  StatisticsGatherer gatherer;
  for_each_index(nodes.size(), [&](std::size_t i) {
    const Pre document = segment_.root(nodes.pres[i]);
    const std::string_view value = reader.value(nodes, i);
    gatherer.add(0, 0, {value, string_key(value), parse_xpath_number(value), document});
  });
  return nodes.empty() ? std::nullopt : std::optional(gatherer.finish().at(0));
}

SegmentSample::Passing SegmentSample::passing(PathId id, const ValueTest& test, bool asks_index) {
  if (test.strings().empty() && test.numbers().empty()) {
    return {0, 0};
  }
  const Path& path = summary().paths[id];
  const Path& holder = summary().paths[holder_of_values(summary(), id)];
  const double guess = guessed_selectivity_of(test.op());
  const ValueStatistics* statistics = values(id);
  const Passing leaves =
      statistics != nullptr ? passing_leaves(*statistics, test) : Passing{guess, {}};
  double nodes = leaves.share * holder.leaves;

  if (asks_index && !leaves.documents && holder.leaves > 0) {
    const PreRange everywhere = {0, summary().node_count() - 1};
    // The index counts all paths of a name together.
    if (const auto found = estimate_in_index(Extent(segment_, {id}, {&everywhere, 1}), test)) {
      const double of_name = summary().lists[holder.list].runs(ListStream::Nodes).size();
      const bool speaks_for_path = statistics == nullptr || holder.nodes >= 0.9 * of_name;
      nodes = speaks_for_path ? found->nodes : std::min(nodes, found->entries);
    }
  }
  // Mixed content is seldom a number, or any one string.
  constexpr double kMixedContentPassing = 0.01;
  const double others = path.nodes - std::min(path.nodes, holder.leaves);
  nodes += others * guess * (test.op() == CompareOp::NotEqual ? 1 : kMixedContentPassing);
  return {std::clamp(nodes / path.nodes, 0.0, 1.0), others == 0 ? leaves.documents : std::nullopt};
}

std::vector<std::shared_ptr<SegmentSample>> sample_segments(const Collection& collection) {
  constexpr double kMostSegments = 16;
  constexpr double kMostSummaryBytes = 1 << 20;
  const auto size_of = [&](std::size_t i) {
    return static_cast<double>(collection.facts(i).nodes);
  };
  double all = 0;
  double summary_bytes = 1;  // of a segment that is chosen by its size
  for (std::size_t i = 0; i < collection.segment_count(); ++i) {
    all += size_of(i);
    summary_bytes += size_of(i) * static_cast<double>(collection.facts(i).summary_bytes);
  }
  const double most =
      std::clamp(std::floor(kMostSummaryBytes * all / summary_bytes), 1.0, kMostSegments);
  const double step = static_cast<double>(collection.segment_count()) <= most ? 0 : all / most;
  double smaller = 0;
  for (std::size_t i = 0; i < collection.segment_count(); ++i) {
    smaller += size_of(i) < step ? size_of(i) : 0;
  }

  // Each smaller segment's chance is in proportion to its size.
  const double stride = smaller == 0 ? 0 : smaller / std::ceil(smaller / step);
  std::vector<std::shared_ptr<SegmentSample>> samples;
  double ahead = stride / 2;
  for (std::size_t i = 0; i < collection.segment_count(); ++i) {
    double weight = 1;
    if (size_of(i) < step) {
      weight = 0;
      for (ahead -= size_of(i); ahead < 0; ahead += stride) {
        weight += stride / size_of(i);
      }
    }
    if (weight > 0 && collection.may_have_many_deleted()) {
      samples.push_back(std::make_shared<SegmentSample>(collection.segment(i), std::nullopt,
                                                        weight * collection.guess_live_share()));
    } else if (weight > 0) {
      samples.push_back(std::make_shared<SegmentSample>(collection.segment(i),
                                                        collection.live_ranges(i), weight));
    }
  }
  return samples;
}

}  // namespace xmlrox
