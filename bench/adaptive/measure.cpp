#include "measure.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <numeric>
#include <random>
#include <stdexcept>

#include "shred/segment_builder.hpp"
#include "shred/xml_parser.hpp"

namespace xmlrox::bench {
namespace {

double cpu_nanoseconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) * 1e9 + static_cast<double>(now.tv_nsec);
}

}  // namespace

std::vector<double> time_modes(std::span<const JoinMode> modes, const Work& work) {
  constexpr std::size_t kRounds = 20;
  JoinContext first;
  const std::size_t answer = work(first);
  std::vector<double> least(modes.size(), HUGE_VAL);
  std::vector<std::size_t> turns(modes.size());
  std::iota(turns.begin(), turns.end(), 0);
  std::mt19937 random(1);
  for (std::size_t round = 0; round < kRounds; ++round) {
    // A mode inherits the caches and the branch history of the one before it.
    std::shuffle(turns.begin(), turns.end(), random);
    for (const std::size_t mode : turns) {
      JoinContext context{modes[mode]};
      const double start = cpu_nanoseconds();
      if (work(context) != answer) {
        throw std::runtime_error("two join modes disagree");
      }
      least[mode] = std::min(least[mode], cpu_nanoseconds() - start);
    }
  }
  return least;
}

void print_row(const std::string& table, const std::string& label,
               std::span<const double> figures) {
  std::printf("%s\t%s", table.c_str(), label.c_str());
  for (const double figure : figures) {
    std::printf("\t%.6g", figure);
  }
  std::printf("\n");
}

std::unique_ptr<Segment> load_segment(std::string_view xml) {
  auto blocks = std::make_unique<MemoryBlocks>();
  const auto builder = SegmentBuilder::create(*blocks, {});
  builder->set_next_document(1);
  parse_xml(xml, "generated.xml", {}, *builder);
  auto summary = Summary::read(*blocks, builder->finish());
  return std::make_unique<Segment>(std::move(summary), std::move(blocks), 0);
}

Extent extent_named(const Segment& segment, const std::string& name) {
  const PreRange everywhere = {0, segment.summary().node_count() - 1};
  return {
      segment, paths_matching(segment.summary(), {NodeKind::Element, "", name}), {&everywhere, 1}};
}

NodeSet nodes_named(const Segment& segment, const std::string& name) {
  JoinContext context;
  return extent_named(segment, name).scan(context);
}

NodeSet random_share(const NodeSet& nodes, double share) {
  std::mt19937 random(1);
  return nodes.select(select_where(nodes.size(), [&](std::size_t /*position*/) {
    return static_cast<double>(random()) < share * std::mt19937::max();
  }));
}

}  // namespace xmlrox::bench
