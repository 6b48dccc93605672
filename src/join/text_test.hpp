// A full-text condition on stored nodes. It answers from the text index of a segment where that can
// tell and is cheaper, and else reads their text.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "base/callback.hpp"
#include "fulltext/literal_part.hpp"
#include "fulltext/text_scanner.hpp"
#include "join/extent.hpp"

namespace xmlrox {

class SegmentSearch;

class TextTest {
 public:
  // Without `weighs_costs`, it uses an index wherever it can.
  TextTest(std::shared_ptr<const TextQuery> query, bool weighs_costs);
  // This one passes every node whose string value may have the part.
  TextTest(LiteralPart part, bool weighs_costs);
  ~TextTest();

  const TextQuery* query() const { return query_.get(); }

  Selection select(const NodeSet& nodes);

  // Calls `visit`, in no order, with the position and the hits of each node that may satisfy the
  // query or have one of the phrases that it does not negate; or of all.
  using Visit = Callback<void(std::size_t position, const Hits& hits)>;
  void visit_with_hits(const NodeSet& nodes, Visit visit);
  void visit_all(const NodeSet& nodes, Visit visit);

  struct Estimate {
    double postings;
    double nodes;
  };

  // Nothing unless the index is the way to find the nodes.
  std::optional<Estimate> estimate(const Extent& extent);

  // After an estimate. With a `limit`, a sample of them.
  NodeSet look_up(const Extent& extent, JoinContext& context, std::size_t limit);

 private:
  // Null if it has no index that can be used.
  SegmentSearch* search_of(const Segment& segment);
  void scan(const NodeSet& nodes, const Selection& chosen, Visit visit);
  // The index has the words of the chosen nodes.
  void visit_indexed(const NodeSet& nodes, const Selection& chosen, Visit visit);

  std::shared_ptr<const TextQuery> query_;
  std::optional<TextScanner> scanner_;
  LiteralPart part_;
  bool weighs_costs_;
  std::map<const Segment*, std::unique_ptr<SegmentSearch>> searches_;
};

}  // namespace xmlrox
