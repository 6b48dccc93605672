#pragma once

#include <set>

#include "fulltext/text_scanner.hpp"
#include "graph/graph_run.hpp"

namespace xmlrox {

// Records what one operator did to a vertex.
class GraphRun::Operation : public Recording {
 public:
  template <typename Text>
  Operation(GraphRun& run, VertexId vertex, const char* kind, Text text)
      : Recording(run.context_, kind, text),
        run_(run),
        vertex_(vertex),
        before_(run.context_.joins),
        blocks_before_(blocks_read()),
        texts_before_(scanned_texts()) {}

  void finish() {
    run_.notice_emptiness(vertex_);
    const JoinContext& after = run_.context_.joins;
    count("Rows", run_.states_[vertex_].size);
    count("Probes", static_cast<double>(after.probes - before_.probes));
    count("Skipped", static_cast<double>(after.skipped - before_.skipped));
    count("Blocks", blocks_read() - blocks_before_);
    if (scanned_texts() > texts_before_) {
      count("Scanned Texts", static_cast<double>(scanned_texts() - texts_before_));
    }
    add_time("Time");
  }

 private:
  double blocks_read() const {
    std::set<const Segment*> segments;
    double blocks = 0;
    for (std::size_t owner = 0; is_on() && owner < run_.owners_.size(); ++owner) {
      for (const ScopePart& part : run_.owners_[owner].parts) {
        if (segments.insert(part.segment).second) {
          blocks += static_cast<double>(part.segment->blocks_read());
        }
      }
    }
    return blocks;
  }

  GraphRun& run_;
  VertexId vertex_;
  JoinContext before_;
  double blocks_before_;
  std::uint64_t texts_before_;
};

}  // namespace xmlrox
