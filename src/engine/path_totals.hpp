// The path summaries of several segments as one, without their deleted documents.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "shred/segment_builder.hpp"
#include "storage/segment.hpp"
#include "storage/statistics.hpp"

namespace xmlrox {

struct PathTotal {
  std::int64_t nodes = 0;
  std::int64_t documents = 0;
  std::int64_t leaves = 0;
  std::int64_t numbers = 0;
  double minimum = std::numeric_limits<double>::infinity();
  double maximum = -std::numeric_limits<double>::infinity();
  std::unique_ptr<ValueStatistics> statistics;  // null when no segment has any
};

class PathTotals {
 public:
  // The options are for the segments that it has to summarize anew.
  explicit PathTotals(const BuildOptions& options);

  // `live` holds the roots of the documents that count, ascending.
  void add(const Segment& segment, std::span<const Pre> live);

  // Depth first, and siblings by name.
  void for_each(const std::function<void(std::string_view path, const PathTotal&)>& visit) const;

 private:
  struct Entry {
    PathTotal total;
    std::map<std::string, std::size_t> children;
  };

  void add_summary(const Segment& segment);
  std::size_t child(std::size_t parent, const std::string& step);

  BuildOptions options_;
  std::deque<Entry> entries_{1};  // the first stands for the document nodes
};

}  // namespace xmlrox
