#include "fuzz/harness.hpp"
#include "fuzz/targets.hpp"
#include "storage/node_label.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::fuzz {

void run_node(std::string_view text) {
  static const auto collection = test::make_collection(sample_documents(), test::tiny_layout(2));
  const std::optional<NodeLabel> label = parse_node_label(text);
  if (!label) {
    return;
  }
  const std::string written = format_node_label(*label);
  const std::optional<NodeLabel> again = parse_node_label(written);
  require(again && again->collection == label->collection && again->address == label->address &&
              again->dropped == label->dropped,
          "the label does not survive being written");

  if (const std::optional<StoredNode> found = collection->find_node(label->address)) {
    require(found->segment->address(found->pre) == label->address, "another node was found");
    Source source;
    source.node = Node(*found->segment, found->pre);
    require(read_rows(Language::XPath1, ". | .. | .//@* | following::*[1]", source).is_answer(),
            "a node that was found cannot be read");
  }
}

std::vector<std::string> node_seeds() {
  return {"test:1:0:9:0", "a:b:3:2:3:2", ":9223372036854775807:4294967294:0:1", "test:3:3:0:3",
          ":1:0:9:0@281474976710655"};
}

}  // namespace xmlrox::fuzz
