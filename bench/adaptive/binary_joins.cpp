// Single structural joins in every mode, on the distributions of the paper.
#include <array>
#include <random>

#include "join/staircase.hpp"
#include "measure.hpp"

namespace xmlrox::bench {
namespace {

constexpr std::array kSelectivities = {1, 2, 3, 4, 5, 10, 20, 30, 40, 50};
constexpr std::uint32_t kListLength = 1'000'000;

// Where the list that is skipped lies.
struct Place {
  const char* name;
  bool is_stored;
  std::uint32_t skip;
  std::uint32_t entries_in_cache_line;
};
constexpr std::array kPlaces = {Place{"array", false, kSkipInArray, 16},
                                Place{"blocks", true, kSkipInBlock, 40}};

void time_join(const std::string& table, const std::string& label, const Place& place,
               const NodeSet& sources, const std::string& source_name, Axis axis,
               const std::string& target_name) {
  const Segment& segment = *sources.segment;
  const PathSet source_paths = extent_named(segment, source_name).paths();
  const Extent stored = extent_named(segment, target_name);
  const NodeSet targets = nodes_named(segment, target_name);
  const Relation relation = Relation::of(axis);
  print_row(table, label + ", " + place.name, time_modes(kModes, [&](JoinContext& context) {
              return place.is_stored
                         ? semi_join(sources, source_paths, relation, stored, context).size()
                         : semi_join(sources, relation, targets, context).size();
            }));
}

// About 3% of a list, in `blocks` runs of random length. The gaps before them have the two lengths
// in turn, but for the first, which takes what is left.
Selection with_gaps(std::uint32_t blocks, std::array<std::uint32_t, 2> gaps) {
  const std::uint32_t mean_run = kListLength * 3 / 100 / blocks;
  std::mt19937 random(1);
  Selection chosen;
  std::uint32_t next = 0;
  for (std::uint32_t block = 0; block < blocks; ++block) {
    next += gaps.at(block % 2);
    for (auto run = 1 + random() % (2 * mean_run - 1); run > 0; --run) {
      chosen.push_back(next++);
    }
  }
  for (std::uint32_t& position : chosen) {
    position += kListLength - next;
  }
  return chosen;
}

void time_distributions(const Segment& pairs, const Place& place) {
  const std::uint32_t past_line = place.skip + place.entries_in_cache_line;
  const std::array<std::pair<const char*, std::array<std::uint32_t, 2>>, 4> distributions = {
      {{"BEST", {1, 1}},
       {"1bit_WORST", {1, place.skip + 1}},
       {"LA_WORST", {past_line, past_line}},
       {"H_WORST", {1, past_line}}}};
  const NodeSet uppers = nodes_named(pairs, "a");
  for (const auto& [name, gaps] : distributions) {
    for (const std::uint32_t blocks : {1'000U, 6'000U}) {
      time_join("distributions", std::string(name) + ", " + std::to_string(blocks) + " gaps", place,
                uppers.select(with_gaps(blocks, gaps)), "a", Axis::Descendant, "d");
    }
  }
}

void time_uniform_sweeps(const Segment& pairs, const Place& place) {
  for (const bool goes_down : {true, false}) {
    const char* source = goes_down ? "a" : "d";
    for (const int percent : {1, 3, 10, 50}) {
      time_join("uniform",
                std::to_string(percent) + (goes_down ? "% of descendants" : "% of ancestors"),
                place, random_share(nodes_named(pairs, source), percent / 100.0), source,
                goes_down ? Axis::Descendant : Axis::Ancestor, goes_down ? "d" : "a");
    }
  }
}

// Every A0 that is left has an A1 below it, and `percent` of all A1 have one of them above.
void time_random_sweep(const Segment& trees, const Place& place) {
  JoinContext context;
  const NodeSet lowers = nodes_named(trees, "A1");
  NodeSet uppers = nodes_named(trees, "A0");
  uppers = uppers.select(semi_join(lowers, Relation::of(Axis::Ancestor), uppers, context));
  for (const int percent : kSelectivities) {
    double share = 0;
    for (int halvings = 1; halvings <= 12; ++halvings) {
      const double more = share + 1.0 / (1 << halvings);
      const Selection reached =
          semi_join(random_share(uppers, more), Relation::of(Axis::Descendant), lowers, context);
      share = reached.size() * 100 <= lowers.size() * percent ? more : share;
    }
    time_join("random", std::to_string(percent) + "%", place, random_share(uppers, share), "A0",
              Axis::Descendant, "A1");
  }
}

}  // namespace

void time_binary_joins(const Segment& trees) {
  std::string xml = "<r>";
  for (std::uint32_t i = 0; i < kListLength; ++i) {
    xml += "<a><d/></a>";
  }
  const auto pairs = load_segment(xml + "</r>");
  calibrate(*pairs);
  for (const Place& place : kPlaces) {
    time_distributions(*pairs, place);
    time_random_sweep(trees, place);
    time_uniform_sweeps(*pairs, place);
  }
}

}  // namespace xmlrox::bench
