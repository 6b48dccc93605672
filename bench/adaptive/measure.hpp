// What the parts of the join driver share. It prints rows of tab-separated fields, the first of
// which names the table; bench/adaptive_suite.py lays them out.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "join/extent.hpp"

namespace xmlrox::bench {

inline constexpr std::array kModes = {JoinMode::Scan, JoinMode::Probe, JoinMode::History,
                                      JoinMode::LookAhead, JoinMode::Hybrid};

// Does the work once, and returns a number that stands for its answer.
using Work = std::function<std::size_t(JoinContext&)>;

// The least CPU time in each mode, in nanoseconds. The modes take turns, and must agree.
std::vector<double> time_modes(std::span<const JoinMode> modes, const Work& work);

void print_row(const std::string& table, const std::string& label, std::span<const double> figures);

// One document, as blocks in memory.
std::unique_ptr<Segment> load_segment(std::string_view xml);

Extent extent_named(const Segment& segment, const std::string& name);
NodeSet nodes_named(const Segment& segment, const std::string& name);

// A larger share keeps all that a smaller one does.
NodeSet random_share(const NodeSet& nodes, double share);

// On the elements d.
void calibrate(const Segment& segment);

// `trees` is the paper's RANDOM.
void time_binary_joins(const Segment& trees);

// "30 a b c" is //a//b//c with 30% of the a.
void time_path(const Segment& segment, const std::string& label, const std::string& path);

}  // namespace xmlrox::bench
