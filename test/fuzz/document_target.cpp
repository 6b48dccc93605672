#include "fuzz/harness.hpp"
#include "fuzz/targets.hpp"
#include "shred/xml_parser.hpp"
#include "storage/memory_tree.hpp"
#include "storage/packed_tree.hpp"
#include "storage/verify.hpp"
#include "support/packed.hpp"
#include "support/test_collection.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox::fuzz {

void run_document(std::string_view bytes) {
  // What follows a record separator is the dtd option.
  if (const std::size_t separator = bytes.find('\x1E'); separator != std::string_view::npos) {
    ParseOptions options;
    options.dtd = bytes.substr(separator + 1);
    options.strip_whitespace = options.allow_content = true;
    MemoryTree tree;
    completes([&] { parse_xml(bytes.substr(0, separator), "1.xml", options, tree); });
  }
  MemoryTree tree;
  if (!completes([&] { parse_xml(bytes, "1.xml", {}, tree); })) {
    return;
  }
  std::string expected;
  serialize_node(tree, 0, expected);
  std::string repacked;
  serialize_node(PackedTree(test::pack(expected)), 0, repacked);
  require(repacked == expected || expected.ends_with("<?xmlrox element?>"),
          "the packed document came back as " + repacked);
  const auto collection =
      test::make_collection({std::string(bytes), expected}, test::tiny_layout());
  verify_segment(collection->segment(0));
  for (const StoredNode& document : collection->documents()) {
    std::string stored;
    serialize_node(*document.segment, document.pre, stored);
    require(stored == expected, "the document came back as " + stored);
  }
}

std::vector<std::string> document_seeds() {
  std::vector<std::string> seeds = sample_documents();
  seeds.insert(
      seeds.end(),
      {"<?xml version='1.0' encoding='latin1'?><a xml:space='preserve'>\xE9<![CDATA[<]]></a>",
       "<!DOCTYPE a [<!ENTITY % p '<!ENTITY e \"<b/>&#13;\">'>%p;<!ATTLIST b xmlns CDATA 'u'"
       " k (x|y) 'x'><!NOTATION n PUBLIC 'p'><!ELEMENT a (b|c)*>]><a>&e;<?p v?></a>",
       "<a>&e;</a> text\x1E<!ENTITY % on 'INCLUDE'><![%on;[<!ENTITY e 'x'>]]>",
       std::string("\xFF\xFE<\0a\0/\0>\0", 10)});
  return seeds;
}

}  // namespace xmlrox::fuzz
