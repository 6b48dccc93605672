// The paper's unit costs, and from them its Skip = ceil(C_I / C_N), for each kind of list.
#include <array>
#include <cmath>
#include <random>

#include "measure.hpp"
#include "storage/list_block.hpp"

namespace xmlrox::bench {
namespace {

constexpr std::array kMeanGaps = {2, 4, 8, 16, 32, 64, 128};

// Nanoseconds for each move over a gap.
struct GapCosts {
  double gap;
  double scan;
  double probe;
};

// The gaps vary by half their mean, or the processor would predict where each ends.
template <typename PreAt>
GapCosts cost_of_gaps(std::size_t rows, PreAt pre_at, int mean) {
  constexpr std::size_t kMoves = 50'000;
  std::mt19937 random(1);
  std::vector<Pre> keys;
  for (std::size_t row = 0; keys.size() < kMoves;) {
    row = row + 2 * mean < rows ? row + mean / 2 + random() % (mean + 1) : 0;
    keys.push_back(pre_at(row));
  }
  const std::vector<double> times =
      time_modes(std::array{JoinMode::Scan, JoinMode::Probe}, [&](JoinContext& context) {
        Skipper skipper(context, 1);
        std::size_t sum = 0;
        std::size_t row = 0;
        Pre previous = 0;
        for (const Pre key : keys) {
          row = key < std::exchange(previous, key) ? 0 : row;
          row = skipper.advance(row, rows, [&](std::size_t i) { return pre_at(i) < key; });
          sum += row;
        }
        return sum;
      });
  return {static_cast<double>(mean), times[0] / kMoves, times[1] / kMoves};
}

template <typename PreAt>
void calibrate_list(const std::string& kind, std::size_t rows, PreAt pre_at, std::size_t in_use) {
  std::vector<GapCosts> costs;
  for (const int mean : kMeanGaps) {
    costs.push_back(cost_of_gaps(rows, pre_at, mean));
    print_row("gaps", kind, std::array{costs.back().gap, costs.back().scan, costs.back().probe});
  }
  // A probe's cost grows with its gap, so it is taken where the two lines cross.
  std::size_t after = 1;
  while (after + 1 < costs.size() && costs[after].scan < costs[after].probe) {
    ++after;
  }
  const GapCosts& low = costs[after - 1];
  const GapCosts& high = costs[after];
  const double lead = low.probe - low.scan;
  const double share = std::clamp(lead / (lead + high.scan - high.probe), 0.0, 1.0);
  const double entry = (high.scan - low.scan) / (high.gap - low.gap);
  // Both modes pay for starting a move and for mispredicting its end.
  const double shared = low.scan - entry * low.gap;
  const double probe = low.probe + share * (high.probe - low.probe) - shared;
  print_row("skip", kind,
            std::array{entry, probe, std::ceil(probe / entry), static_cast<double>(in_use)});
}

}  // namespace

void calibrate(const Segment& segment) {
  const NodeSet nodes = nodes_named(segment, "d");
  const Pre* pres = nodes.pres.data();
  calibrate_list(
      "array", nodes.size(), [&](std::size_t i) { return pres[i]; }, kSkipInArray);
  const NodeListBlock block(segment, extent_named(segment, "d").slices()[0].list, 0);
  calibrate_list(
      "block", block.rows, [&](std::size_t i) { return block.pres[i]; }, kSkipInBlock);
}

}  // namespace xmlrox::bench
