#include <gtest/gtest.h>

#include "engine/ranked_search.hpp"
#include "fulltext/index_format.hpp"
#include "fulltext/snippet.hpp"
#include "support/explained.hpp"
#include "support/queries.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

std::string random_word(test::Random& random) {
  return random.pick({"the", "the", "cat", "Cats", "CAT", "run", "running", "dies", "dying", "ca",
                      "t", "café", "Cafe\u0301", "straße", "音乐", "喜欢", "音", "12", "at"});
}

std::string random_prose(test::Random& random, int depth) {
  const std::string name = random.pick({"p", "p", "s", "i"});
  std::string xml = "<" + name + (random.chance(20) ? " a='" + random_word(random) + "'>" : ">");
  const bool is_mixed = depth == 0 || random.chance(50);
  for (std::size_t count = random.below(7); count > 0; --count) {
    if (depth > 0 && (!is_mixed || random.chance(30))) {
      xml += random_prose(random, depth - 1) + random.pick({"", "", "", " ", "<!--cat-->"});
    } else {
      xml += random.chance(1) ? std::string(130, 'x') : "";
      xml += random_word(random) + random.pick({" ", " ", " ", "", ". ", "-"});
    }
  }
  return xml + "</" + name + ">";
}

std::string random_selection(test::Random& random, int depth) {
  if (depth == 0 || random.chance(30)) {
    const std::string first = random_word(random);
    if (random.chance(15)) {
      return random.pick({"'ca.*'", "'.*at'", "'.+n.+'", "'the .*'", "'.*'", "'c.fé'"}) +
             " using wildcards";
    }
    return "'" + first + (random.chance(40) ? " " + random_word(random) : "") + "'" +
           random.pick(
               {"", "", "", " all words", " occurs at least 2 times", " occurs at most 1 times"}) +
           random.pick({"", "", "", " using stemming", " using case sensitive",
                        " using diacritics sensitive", " using stop words ('the')",
                        " using stemming using language 'de'",
                        " using stemming using diacritics sensitive"});
  }
  const std::string left = random_selection(random, depth - 1);
  const std::string op = random.pick({" ftand ", " ftand ", " ftor ", " ftand ftnot "});
  const std::string right = random_selection(random, depth - 1);
  return "(" + left + op + right +
         random.pick({"", "", "", " ordered", " window 4 words", " distance at most 1 words",
                      " same sentence", " at start", " at end", " entire content"}) +
         ")";
}

std::string random_search(test::Random& random) {
  const std::string operand = random.pick({".", ".", ".", "p", ".//i", "text()", "@a", "node()"});
  std::string test = operand + " contains text " + random_selection(random, 2);
  if (random.chance(35)) {
    const std::string text = random.pick({".", ".", "lower-case(.)", "normalize-space()", "p[1]"});
    const std::string part = random.pick(
        {"cat", "atthe", "tsrun", "catca", "afé", "STRAẞE", "音乐", "xxxca", "g dies", "sse"});
    test = random.pick({"contains(", "ends-with(", "matches("}) + text + ", '" + part + "'";
    test += test.starts_with("matches") && random.chance(50) ? ", 'i')" : ")";
  }
  const std::string nodes =
      random.pick({"//p", "//i", "//*", "//s/p", "//text()", "(/)", "//node()"});
  switch (random.below(5)) {
    case 0:
      return nodes + "[not(" + test + ")] ! path()";
    case 1:
      return "(" + nodes + "[" + test + "]/..)[position() < 4] ! path()";
    default:
      return nodes + "[" + test + "] ! path()";
  }
}

test::Layout indexed_layout(test::Layout layout) {
  layout.text_index = {"en", 8 << 10};
  return layout;
}

using Ranking = std::vector<std::pair<std::uint64_t, double>>;

Ranking ranking(const Collection& collection, std::string_view path, std::string_view words) {
  const Environment environment;
  const auto rows = Query::compile(path, {})->run({&collection, {}, {}}, environment, {});
  RankedSearch search(*rows, std::make_shared<TextQuery>(parse_web_query(words, "en")), false);
  Ranking hits;
  while (const std::optional<RankedSearch::Hit> hit = search.next()) {
    hits.emplace_back(hit->row, hit->rank);
  }
  return hits;
}

TEST(TextIndex, AnswersAsAScanDoes) {
  const test::SeedRange seeds = test::seed_range(40);
  Settings plain;
  plain.optimizer = Optimizer::Off;
  std::size_t answers = 0;
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    test::Random random(seed);
    std::vector<std::string> documents(6);
    std::ranges::generate(documents, [&] { return random_prose(random, 3 + (seed % 8 == 0)); });
    test::Layout layout = test::tiny_layout(2 + seed % 5);
    layout.deleted = {3};
    layout.is_interleaved = seed % 3 == 0;
    const auto scanned = test::make_collection(documents, layout);
    const auto indexed = test::make_collection(documents, indexed_layout(layout));
    verify_text_index(indexed->segment(0), 1 << 20);
    for (std::size_t round = 0; round < 40; ++round) {
      const std::string query = random_search(random);
      const std::string expected =
          test::answer(Language::XQuery, query, {scanned.get(), {}, {}}, plain);
      ASSERT_FALSE(expected.starts_with("error XPST")) << query;
      answers += expected.starts_with('/') ? 1 : 0;
      for (const Settings& settings :
           {Settings(), test::eager_settings(), test::compile_time_settings(round)}) {
        ASSERT_EQ(test::answer(Language::XQuery, query, {indexed.get(), {}, {}}, settings),
                  expected)
            << "seed " << seed << ": " << query;
      }
    }
    for (const char* words : {"cats", "the run or café", "\"the cat\" -dying", "-cat", "音乐"}) {
      ASSERT_EQ(ranking(*indexed, "//p | //@a", words), ranking(*scanned, "//p | //@a", words))
          << "seed " << seed << ": " << words;
    }
  }
  EXPECT_GT(answers, (seeds.end - seeds.first) * 8);
}

std::vector<std::string> library_with_rare_word() {
  std::string xml = "<r><note><p>common alone</p></note>";
  for (int number = 0; number < 4000; ++number) {
    xml += "<s><t>common title</t><p>common <i>words</i> about ";
    xml += number == 77 ? "a naïve dying zebra</p></s>" : "nothing in particular</p></s>";
  }
  return {xml + "</r>"};
}

TEST(TextIndex, IsWhereAGraphStartsIfTheWordIsRare) {
  const auto collection = test::make_collection(library_with_rare_word(), indexed_layout({}));
  const Source source = {collection.get(), {}, {}};
  for (const char* query :
       {"//s[p contains text 'zebra']/t", "//p[. contains text 'words about a']",
        "for $s in //s where $s/p contains text 'dies' using stemming return $s/t",
        "//s[. contains text '.*ebr.' using wildcards ftand 'common']", "//s[contains(p, 'zebr')]",
        "//s[ends-with(lower-case(.), 'zebra')]", "//p[matches(., 'ZEBRAS?', 'i')]",
        "for $w in ('zebra', 'yak') return //p[. contains text {$w}]",
        "for $p score $s in //p[. contains text 'zebra'] order by $s return $p"}) {
    const std::string plan = test::executed_plan(query, source, {});
    EXPECT_TRUE(plan.find("Read") != std::string::npos &&
                plan.find("; Rows=4000") == std::string::npos &&
                plan.find("Rows=4001") == std::string::npos &&
                plan.find("Scanned Texts=40") == std::string::npos)
        << query << "\n"
        << plan;
    EXPECT_EQ(test::answer(Language::XQuery, "count(" + std::string(query) + ")", source), "1");
  }
  const std::string from_element =
      test::executed_plan("//note[. contains text 'common']", source, {});
  EXPECT_NE(from_element.find("Scanned Texts=1\n"), std::string::npos) << from_element;

  const std::uint64_t before = scanned_texts();
  EXPECT_EQ(test::answer(Language::XQuery, "count(//s[not(p contains text 'zebra')])", source),
            "3999");
  EXPECT_EQ(scanned_texts(), before);
}

template <typename Change>
std::vector<test::BuiltSegment> with_changed_layout(const Change& change) {
  auto segments = test::build_segments(library_with_rare_word(), indexed_layout({}));
  test::BuiltSegment& segment = segments.front();
  const auto summary = Summary::read(segment.blocks, segment.facts);
  TextIndexLayout layout = *summary->text_index;
  change(layout, segment.blocks);
  std::string stored;
  while (std::ssize(stored) < segment.facts.summary_bytes) {
    stored += segment.blocks.blocks.extract({BlockTable::Summary, 0, std::ssize(stored)}).mapped();
  }
  summary->write_with_text_index(stored, &layout, segment.blocks, segment.facts);
  return segments;
}

TEST(TextIndex, OfAnotherIcuIsNotRead) {
  auto segments = with_changed_layout([](TextIndexLayout& layout, MemoryBlocks& blocks) {
    layout.word_rules += 1 << 8;
    blocks.blocks.at(text_block_key(TextStream::Dictionary, 0)) = "damaged";
  });
  const char* query = "count(//p[. contains text 'naive'] | //p[contains(., 'zebra')])";
  const auto stale = test::open_collection(segments);
  EXPECT_EQ(test::answer(Language::XQuery, query, {stale.get(), {}, {}}), "1");
  EXPECT_FALSE(has_text_index_as_asked(stale->segment(0).summary(), {"en"}));

  test::reindex(segments.front(), {"en"});
  EXPECT_TRUE(
      has_text_index_as_asked(test::open_collection(segments)->segment(0).summary(), {"en"}));
}

TEST(TextIndex, OfAnotherStemmerGivesOnlyItsWords) {
  const auto collection =
      test::open_collection(with_changed_layout([](TextIndexLayout& layout, MemoryBlocks& blocks) {
        ++layout.stemmer_version;
        std::string& words = blocks.blocks.at(text_block_key(TextStream::Dictionary, 0));
        words.replace(words.find(stem_key_start("die")), 4,
                      "\xFA"
                      "dif");
      }));
  EXPECT_EQ(test::answer(Language::XQuery, "count(//p[. contains text 'dies' using stemming])",
                         {collection.get(), {}, {}}),
            "1");
  EXPECT_FALSE(has_text_index_as_asked(collection->segment(0).summary(), {"en"}));
}

TEST(TextIndex, IsVerifiedAndLeavesNothingBehind) {
  auto segments = test::build_segments(library_with_rare_word(), indexed_layout({}));
  auto damaged = segments;
  ++damaged.front().blocks.blocks.at(text_block_key(TextStream::Postings, 0))[100];
  EXPECT_THROW(verify_text_index(test::open_collection(damaged)->segment(0), 1 << 20), Error);

  test::reindex(segments.front(), {});
  const auto plain = test::build_segments(library_with_rare_word());
  EXPECT_TRUE(segments.front().blocks.blocks == plain.front().blocks.blocks);
  EXPECT_EQ(segments.front().facts.bytes, plain.front().facts.bytes);
}

TEST(Search, RanksByBm25) {
  const auto collection =
      test::make_collection({"<r><p>cat dog</p><p>cats cat bird bird</p><p>bird dog x</p></r>"});
  const double idf = std::log(1 + (3 - 2 + 0.5) / (2 + 0.5));
  const Ranking hits = ranking(*collection, "//p", "cat");
  ASSERT_EQ(hits.size(), 2U);
  EXPECT_EQ(hits[0].first, 1U);
  EXPECT_NEAR(hits[0].second, idf * 2 * 2.2 / (2 + 1.2 * (0.25 + 0.75 * 4 / 3)), 1e-12);
  EXPECT_NEAR(hits[1].second, idf * 1 * 2.2 / (1 + 1.2 * (0.25 + 0.75 * 2 / 3)), 1e-12);

  const auto rows = [&](std::string_view words) {
    std::set<std::uint64_t> found;
    for (const auto& hit : ranking(*collection, "//p", words)) {
      found.insert(hit.first);
    }
    return std::accumulate(
        found.begin(), found.end(), std::string(),
        [](const std::string& text, std::uint64_t row) { return text + std::to_string(row); });
  };
  for (const auto& [words, expected] :
       std::map<std::string, std::string>{{"cat dog", "0"},
                                          {"cat dog OR x", "02"},
                                          {"dog -cat", "2"},
                                          {"-\"bird dog\"", "01"},
                                          {"“dog bird”", ""},
                                          {"\"bird dog", "2"},
                                          {"bird-dog", "2"},
                                          {"x or", "2"},
                                          {"(x) & !:* \"\" - ", "2"},
                                          {"", ""},
                                          {"--x", "2"},
                                          {"\"", ""}}) {
    EXPECT_EQ(rows(words), expected) << words;
  }
}

TEST(Search, MarksHitsAndEscapesTheRest) {
  const auto snippet = [](const std::string& xml, std::string_view words) {
    return SnippetMaker(words, "en").snippet_of(test::parsed_source(xml).node->tree(), 0);
  };
  EXPECT_EQ(snippet("<p>\"Big <i>cats</i>\" &lt;b>&amp; dog's.</p>", "\"big cat\" dog -b"),
            "&quot;<b>Big cats</b>&quot; &lt;b&gt;&amp; <b>dog</b>&#39;s.");
  EXPECT_EQ(snippet("<p>.</p>", "cat"), ".");
  std::string filler;
  for (int count = 0; count < 14; ++count) {
    filler += " x";
  }
  EXPECT_EQ(snippet("<p>cat cat cat" + filler + filler + filler + " cat dog" + filler + " y</p>",
                    "cat dog"),
            "..." + filler + " <b>cat</b> <b>dog</b>" + filler + " ...");
}

}  // namespace
}  // namespace xmlrox
