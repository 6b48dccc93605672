#include "fuzz/harness.hpp"
#include "fuzz/targets.hpp"
#include "pathindex/document_keys.hpp"
#include "storage/packed_tree.hpp"
#include "support/packed.hpp"
#include "xdm/canonical.hpp"
#include "xdm/node_place.hpp"
#include "xdm/serialize_xml.hpp"

namespace xmlrox::fuzz {

void run_packed(std::string_view bytes) {
  PackedTree tree;
  if (!completes([&] { tree.open(bytes); })) {
    return;
  }
  Source source;
  source.node = Node(tree, tree.top());
  for (const char* query : {"/*/a[@x = '1']/b", "//node() | //@*",
                            "//*[last()]/preceding::node()[1]/..", "//*/namespace::*", "id('1')"}) {
    read_rows(Language::XPath1, query, source);
  }
  read_rows(Language::XQuery, "for $e in //* order by $e return <r>{$e/@*, path($e), $e}</r>",
            source);
  completes([&] { canonical_xml(tree, tree.top()); });
  completes([&] { pathindex::document_keys(tree, {}, true); });
  completes([&] { describe_place(Node(tree, tree.node(0).last)); });
  completes([&] {
    Packer packer;
    replay_with_namespaces(tree, tree.top(), packer);
    packer.finish();
  });
}

std::vector<std::string> packed_seeds() {
  std::vector<std::string> seeds = sample_documents();
  seeds.emplace_back("<a xml:id='1'> <b>" + std::string(300, 'x') + "</b> </a><?xmlrox element?>");
  std::ranges::transform(seeds, seeds.begin(), test::pack);
  return seeds;
}

}  // namespace xmlrox::fuzz
