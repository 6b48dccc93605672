// No search rules out a document in which an XQuery finds something, and no narrowing of a
// collection leaves one out. Both run on packed trees here, as they do for xmlrox.doc.
#include <gtest/gtest.h>

#include "engine/narrowing.hpp"
#include "pathindex/document_keys.hpp"
#include "pathindex/search.hpp"
#include "storage/packed_tree.hpp"
#include "support/packed.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox::pathindex {
namespace {

class TypedMaker {
 public:
  explicit TypedMaker(test::Random& random) : random_(random) {}

  std::string document() {
    return "<r" + std::string(random_.chance(20) ? " xmlns='urn:d'" : "") + ">" + fields() + "<l>" +
           fields() + "</l><l>" + fields() + "</l></r>";
  }

  std::string path() {
    const std::string test =
        condition() + (random_.chance(35) ? random_.pick({" and ", " or "}) + condition() : "");
    const std::string rows = random_.pick({"/r", "/r/l", "//l", "//*", "l"});
    switch (random_.below(5)) {
      case 0:
        return "for $x in " + rows + " where $x[" + test + "] return <y/>";
      case 1:
        return "some $x in " + rows + " satisfies $x/(" + test + ")";
      case 2:
        return rows + "[" + test + "] ! name()";
      default:
        return rows + "[" + test + "]";
    }
  }

 private:
  std::string date() {
    return random_.pick({"2024-02-29", "2024-03-01", "2024-03-01", "2024-03-02", "2024-03-01+14:00",
                         "2024-03-01-12:00", "2024-03-02Z", "-0044-03-15", "12024-01-01"});
  }
  std::string time() {
    return random_.pick({"2024-03-01T00:00:00", "2024-02-29T24:00:00", "2024-03-01T23:30:00-14:00",
                         "2024-03-03T00:00:00+14:00", "2024-03-09T12:00:00.5Z"});
  }
  std::string number() {
    return random_.pick(
        {"1", "2", "2.0", "+2", "02", "10", "-1", "2.5", "1e1", "9007199254740993"});
  }
  std::string text() {
    return random_.pick({"", "a", "ab", "b", "B", "10", "2", "2.5", "2024-03-01", "\u00e9",
                         "abcdefghijklm", "abcdefghijkln"});
  }

  std::string fields() {
    std::string xml;
    const auto add = [&](const std::string& name, const std::string& value) {
      const std::string padded = random_.chance(8) ? " " + value + "\n" : value;
      xml += random_.chance(60)
                 ? "<" + name + ">" + (random_.chance(5) ? "<i>" + padded + "</i>" : padded) +
                       "</" + name + ">"
                 : "";
    };
    add("d", date());
    add("t", time());
    add("n", number());
    add("s", text());
    return xml;
  }

  std::string condition() {
    const std::string op =
        random_.pick({" = ", " < ", " <= ", " > ", " >= ", " != ", " eq ", " lt ", " ge "});
    switch (random_.below(7)) {
      case 0:
        return random_.pick({"d", "xs:date(d)", "d/xs:date(.)"}) + op + "xs:date('" + date() + "')";
      case 1:
        return random_.pick({"t", "xs:dateTime(t)"}) + op + "xs:dateTime('" + time() + "')";
      case 2:
        return random_.pick({"n", "number(n)", "xs:decimal(n)", "xs:float(n)", "xs:double(n)"}) +
               op + number();
      case 3:
        return "starts-with(" + random_.pick({"s", "d", "n", "s/text()"}) + ", '" + text() + "')";
      case 4:
        return "s = ('" + text() + "', '" + text() + "')";
      default:
        return random_.pick({"s", "string(s)", "d", "n", "s/text()", "xs:token(s)"}) + op + "'" +
               text() + "'";
    }
  }

  test::Random& random_;
};

// A document on which it fails may be left out.
bool finds_something(const Query& query, Asker asker, const Source& source, int timezone) {
  Environment environment;
  environment.timezone_minutes = timezone;
  RunOptions plain;
  plain.settings.optimizer = Optimizer::Off;
  try {
    return asker == Asker::Exists ? query.exists(source, environment, plain)
                                  : query.run(source, environment, plain)->next();
  } catch (const Error&) {
    return false;
  }
}

std::set<DocumentId> narrowed_documents(const PathQuestion& question,
                                        const Collection& collection) {
  const NarrowedQuery narrowed = narrow_documents(analyse_path(question), collection);
  Environment environment;
  environment.variables = narrowed.variables;
  Source source;
  source.collection = &collection;
  std::set<DocumentId> ids;
  for (const auto rows =
           Query::compile(narrowed.text, narrowed.options)->run(source, environment, {});
       rows->next();) {
    ids.insert(rows->address().value().document);
  }
  return ids;
}

TEST(PathIndexSoundness, HoldsForTypedComparisons) {
  std::size_t matches = 0;
  std::size_t misses = 0;
  std::size_t ruled_out = 0;
  std::size_t left_out = 0;
  const auto [first, end] = test::seed_range(6);
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    TypedMaker maker(random);
    std::vector<std::string> documents(30);
    std::ranges::generate(documents, [&] { return maker.document(); });
    const auto collection = test::make_collection(documents, test::tiny_layout());
    for (int count = 0; count < 50; ++count) {
      PathQuestion question = {
          random.chance(50) ? Asker::Exists : Asker::Items, maker.path(), {}, {}};
      question.namespaces[""] = random.chance(70) ? kAnyNamespace : "";
      question.language = random.chance(50) ? Language::XQuery : Language::XPath1;
      const auto query = Query::compile(question.path, question.compile_options());
      const std::set<DocumentId> narrowed = narrowed_documents(question, *collection);
      left_out += documents.size() - narrowed.size();
      const Search search(question, {}, Indexed::Doc);
      for (std::size_t index = 0; index < documents.size(); ++index) {
        const bool is_element = index % 4 == 3;
        const std::string bytes =
            test::pack(documents[index] + (is_element ? "<?xmlrox element?>" : ""));
        const PackedTree tree(bytes);
        Source source;
        source.node = Node(tree, tree.top());
        const bool is_match =
            finds_something(*query, question.asker, source, (count % 3 - 1) * 14 * 60);
        const bool is_offered = search.admits_keys(document_keys(tree, {}, true));
        ++(is_match ? matches : misses);
        ruled_out += is_offered ? 0 : 1;
        ASSERT_TRUE(!is_match || is_offered) << question.path << "\non " << documents[index];
        ASSERT_TRUE(!is_match || is_element ||
                    narrowed.contains(static_cast<DocumentId>(index) + 1))
            << question.path << "\non " << documents[index];
      }
    }
  }
  EXPECT_GT(matches, misses / 10);
  EXPECT_GT(ruled_out, misses / 10);
  EXPECT_GT(left_out, misses / 10);
}

}  // namespace
}  // namespace xmlrox::pathindex
