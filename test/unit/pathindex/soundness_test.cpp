// No search rules out a document that the plain evaluator matches, or that libxml2 matches when it
// is called as PostgreSQL calls it.
#include <gtest/gtest.h>
#include <libxml/xpath.h>
#include <libxml/xpathInternals.h>

#include "engine/query.hpp"
#include "searches.hpp"
#include "shred/libxml.hpp"
#include "shred/xml_value.hpp"
#include "storage/memory_tree.hpp"
#include "support/random_xml.hpp"

namespace xmlrox::pathindex {
namespace {

using test::Random;

// Small documents and paths, full of what the two readers see differently.
class AwkwardMaker {
 public:
  explicit AwkwardMaker(Random& random) : random_(random) {}

  std::string document() {
    has_dtd_ = random_.chance(8);
    std::string xml = has_dtd_ ? "<!DOCTYPE a [<!ENTITY e '1'><!ATTLIST b x CDATA '2'>]>" : "";
    xml += element(0);
    return !has_dtd_ && random_.chance(6) ? xml + random_.pick({"1", "u", "<b>2</b>"}) : xml;
  }

  std::string path() {
    std::string text = random_.pick({"/", "/", "//", "//", "//", "/*/", "/*/*/", "./", ".//"});
    text += steps(0);
    return random_.chance(10) ? text + " | " + path() : text;
  }

 private:
  std::string number() {
    return random_.pick({"0",
                         "1",
                         "1",
                         "2",
                         "2",
                         "3",
                         "10",
                         "12",
                         "1.0",
                         "-1",
                         "0.3",
                         ".30",
                         "1.1",
                         "0.29999999999999999",
                         "0.30000000000000004",
                         "1.10000000000000009",
                         "9007199254740993",
                         "9007199254740992",
                         "123456789.123456789",
                         "0.000000000000000000000000000000000000000003"});
  }

  std::string value() {
    return random_.chance(60) ? number()
                              : random_.pick({"", " ", "u", "u", "v", "uv", "1u", " 2 ", "1e1",
                                              "3e-1", "11E-1", "-", "1e", "1e400", "e1", "u\r\nv"});
  }

  std::string content() {
    const std::size_t choice = random_.below(100);
    if (choice < 8) {
      return "<![CDATA[" + value() + "]]>";
    }
    if (choice < 16) {
      return random_.pick({"<!--1-->", "<?a 1?>", "&#49;", has_dtd_ ? "&e;" : "&amp;"});
    }
    return value();
  }

  std::string element(std::size_t depth) {
    const std::string name = random_.pick({"a", "a", "a", "b", "b", "b", "c", "p:a"});
    std::string xml = "<" + name + (depth == 0 ? " xmlns:p='urn:p'" : "");
    for (const char* attribute : {" x='", " y='", " p:x='"}) {
      xml += random_.chance(25) ? attribute + value() + "'" : "";
    }
    xml += ">";
    const bool is_leaf = depth == 5 || random_.chance(depth == 0 ? 5 : 60);
    for (std::size_t parts = is_leaf && random_.chance(75) ? 1 : 1 + random_.below(3); parts > 0;
         --parts) {
      xml += is_leaf || random_.chance(15) ? content() : element(depth + 1);
    }
    return xml + "</" + name + ">";
  }

  std::string steps(std::size_t depth) {
    std::string text =
        random_.pick({"a",   "a",  "a",  "b",  "b",    "b",      "c",      "*",      "*", "p:a",
                      "p:*", "@x", "@x", "@*", "@p:x", "text()", "text()", "node()", ".", ".."});
    const bool takes_predicates = !text.ends_with('.');
    while (takes_predicates && depth < 2 && random_.chance(depth == 0 ? 45 : 10)) {
      text += "[" + condition(depth + 1) + "]";
    }
    if (random_.chance(depth == 0 ? 40 : 20)) {
      text += random_.pick({"/", "/", "/", "//"});
      text += steps(depth);
    }
    return text;
  }

  std::string bound(const std::string& operand) {
    const std::string op =
        random_.pick({" = ", " = ", " = ", " < ", " <= ", " > ", " >= ", " != "});
    const std::string constant = random_.chance(65) ? number() : "'" + value() + "'";
    return random_.chance(85) ? operand + op + constant : constant + op + operand;
  }

  std::string condition(std::size_t depth) {
    const std::size_t choice = random_.below(100);
    std::string operand = random_.chance(20) ? "." : steps(depth);
    if (random_.chance(10)) {
      operand = random_.pick({"string(", "number(", "count("}) + operand + ")";
    }
    const std::string first = choice < 10 ? operand : bound(operand);
    if (choice < 50) {
      return first;
    }
    if (choice < 80) {
      return first + " and " + bound(operand);
    }
    const std::string connective = random_.pick({" and (", " or (", " and not("});
    return first + connective + condition(depth) + ")";
  }

  Random& random_;
  bool has_dtd_ = false;
};

struct IndexedDocument {
  IndexedDocument(std::string text, const std::vector<Patterns>& indexes) : xml(std::move(text)) {
    auto tree = std::make_unique<MemoryTree>();
    parse_xml_value(xml, *tree);
    source.node = Node::adopt(std::move(tree));
    core.reset(xmlReadMemory(xml.data(), static_cast<int>(xml.size()), nullptr, nullptr, 0),
               xmlFreeDoc);
    for (const Patterns& patterns : indexes) {
      keys.push_back(document_keys(xml, patterns, true));
    }
  }

  bool matches_in_core(const std::string& path) const {
    if (!core) {
      return false;
    }
    const std::shared_ptr<xmlXPathContext> context(xmlXPathNewContext(core.get()),
                                                   xmlXPathFreeContext);
    context->node = reinterpret_cast<xmlNode*>(core.get());
    xmlXPathRegisterNs(context.get(), xml_chars("p"), xml_chars("urn:p"));
    const std::shared_ptr<xmlXPathCompExpr> compiled(
        xmlXPathCtxtCompile(context.get(), xml_chars(path.c_str())), xmlXPathFreeCompExpr);
    const std::shared_ptr<xmlXPathObject> result(
        xmlXPathCompiledEval(compiled.get(), context.get()), xmlXPathFreeObject);
    return result &&
           (result->type != XPATH_NODESET || xmlXPathNodeSetGetLength(result->nodesetval) > 0);
  }

  bool matches(Asker asker, const std::string& path, const Query& query) const {
    if (asker == Asker::Core) {
      return matches_in_core(path);
    }
    const Environment environment;
    return asker == Asker::Exists ? query.exists(source, environment, {})
                                  : query.run(source, environment, {})->next();
  }

  std::string xml;
  Source source;
  std::shared_ptr<xmlDoc> core;
  std::vector<std::vector<Key>> keys;  // for each index
};

struct Tally {
  std::size_t matches = 0;
  std::size_t misses = 0;
  std::size_t ruled_out = 0;  // by the index without patterns
};

void check_path(const std::string& path, const std::vector<IndexedDocument>& documents,
                const std::vector<Patterns>& indexes, Tally& tally) {
  CompileOptions options;
  options.namespaces = test::random_xpath_namespaces();
  const auto query = Query::compile(path, options);
  for (const Asker asker : {Asker::Exists, Asker::Items, Asker::Core}) {
    std::vector<Search> searches;
    searches.reserve(indexes.size());
    for (const Patterns& patterns : indexes) {
      searches.push_back(test::search_for(asker, path, patterns));
    }
    for (const IndexedDocument& document : documents) {
      const bool matches = document.matches(asker, path, *query);
      ++(matches ? tally.matches : tally.misses);
      tally.ruled_out += searches[0].admits_keys(document.keys[0]) ? 0 : 1;
      for (std::size_t index = 0; matches && index < indexes.size(); ++index) {
        ASSERT_TRUE(searches[index].admits_keys(document.keys[index]))
            << path << "\nfor asker " << static_cast<int>(asker) << " and index " << index
            << " on\n"
            << document.xml;
      }
    }
  }
}

TEST(PathIndexSoundness, HoldsForRandomDocumentsAndPaths) {
  xmlSetStructuredErrorFunc(nullptr, [](void*, LibxmlError*) {});
  const std::vector<Patterns> indexes = {Patterns(), Patterns("//b | /*/@x | /a/*/a"),
                                         Patterns("/a//* | //a/@*")};
  Tally tally;
  const test::SeedRange seeds = test::seed_range(10);
  for (std::uint64_t seed = seeds.first; seed < seeds.end && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    AwkwardMaker maker(random);
    std::vector<IndexedDocument> documents;
    for (int count = 0; count < 20; ++count) {
      documents.emplace_back(count < 16 ? maker.document() : test::random_document(random, 12),
                             indexes);
    }
    for (int count = 0; count < 40; ++count) {
      check_path(count < 30 ? maker.path() : test::random_xpath(random).text, documents, indexes,
                 tally);
    }
  }
  EXPECT_GT(tally.matches, tally.misses / 10);
  EXPECT_GT(tally.ruled_out, tally.misses / 2);
}

// Each is a match for libxml2 alone.
TEST(PathIndexSoundness, AllowsForWhereLibxml2Departs) {
  for (const auto& [xml, path] : std::vector<std::pair<std::string, std::string>>{
           {"<a>1e3</a>", "/a[. = 1000]"},
           {"<a>5</a>", "/a[. < '1e3']"},
           {"<a>u<![CDATA[v]]></a>", "/a[text() = 'v']"},
           {"<a>u<![CDATA[]]></a>", "/a[text() = '']"},
           {"<!DOCTYPE a [<!ENTITY e 'v'>]><a>u&e;</a>", "/a[text() = 'u']"},
           {"<a>u&#13;&#10;</a>", "/a[. = 'u\r\n']"},
       }) {
    const IndexedDocument document(xml, {Patterns()});
    EXPECT_TRUE(document.matches_in_core(path)) << path;
    EXPECT_TRUE(test::offers(xml, path, Asker::Core)) << path;
  }
  // A match in version 2.9, though not in 2.15.
  EXPECT_TRUE(test::offers("<a>-</a>", "/a[. = 0]", Asker::Core));
}

}  // namespace
}  // namespace xmlrox::pathindex
