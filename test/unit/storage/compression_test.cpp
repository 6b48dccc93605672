#include <gtest/gtest.h>

#include "shred/symbol_encoder.hpp"
#include "storage/node_reader.hpp"
#include "storage/verify.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

std::string prose(test::Random& random, std::size_t words, bool is_greek = false) {
  std::string text = "A";
  for (; words > 0; --words) {
    text += is_greek ? random.pick({" λόγος", " καί", " θάλασσα", " ψυχή"})
                     : random.pick({" the", " harbour", " of", " whispering", " sails", "."});
  }
  return text;
}

std::string decoded_in_two(const SymbolTable& table, std::string_view codes, std::size_t cut) {
  std::string text((codes.size() + 1) * SymbolTable::kLongestSymbol, '\0');
  bool is_escaped = false;
  char* end = table.decode(codes.substr(0, cut), text.data(), is_escaped);
  end = table.decode(codes.substr(cut), end, is_escaped);
  return {text.data(), end};
}

// Each in an element of its own, after which all must read as they were.
std::unique_ptr<Collection> stored_intact(const std::vector<std::string>& values,
                                          const test::Layout& layout) {
  std::string xml = "<r>";
  std::string all;
  for (const std::string& value : values) {
    xml.append("<v>").append(value).append("</v>");
    all += value;
  }
  auto collection = test::make_collection({xml + "</r>"}, layout);
  const Segment& segment = collection->segment(0);
  std::string scratch;
  for (std::size_t index = 0; index < values.size(); ++index) {
    EXPECT_EQ(segment.value(static_cast<Pre>(3 + 2 * index), scratch), values[index]) << index;
  }
  EXPECT_TRUE(segment.value(1, scratch) == all);
  const std::string_view start = segment.nodes().value_start(1, all.size() / 2, scratch);
  EXPECT_TRUE(start.size() >= all.size() / 2 && all.starts_with(start));
  for (std::size_t index = 0; index < values.size(); ++index) {
    const std::string_view own =
        segment.nodes().value_start(static_cast<Pre>(2 + 2 * index), 9, scratch);
    EXPECT_TRUE(values[index].starts_with(own) &&
                own.size() >= std::min<std::size_t>(9, values[index].size()));
  }
  verify_segment(segment);
  return collection;
}

TEST(SymbolTable, DecodesAsItWasStored) {
  SymbolTable table;
  table.add("harbour ");
  table.add("s");
  EXPECT_EQ(decoded_in_two(table, std::string_view("\x00\xFFi\x01\xFF\xFF\x00", 7), 2),
            "harbour is\xFFharbour ");
}

TEST(SymbolTable, GivesBackAnyBytesWhereverTheyAreCut) {
  test::Random random(1);
  const std::string sample = prose(random, 500) + std::string(SymbolEncoder::kPadding, '\0');
  const auto encoder = std::make_unique<SymbolEncoder>(
      std::string_view(sample).substr(0, sample.size() - SymbolEncoder::kPadding));
  for (int turn = 0; turn < 2000; ++turn) {
    std::string text = prose(random, random.below(20));
    for (std::size_t changes = random.below(2 * text.size()) / 2; changes > 0; --changes) {
      text[random.below(text.size())] = static_cast<char>(random.below(8) * 255 / 7);
    }
    const std::string_view codes = encoder->encode(text);
    EXPECT_EQ(decoded_in_two(encoder->table(), codes, random.below(codes.size() + 1)), text);
  }
  const std::string unknown(SymbolEncoder::kLongestText, '\xFF');
  EXPECT_EQ(decoded_in_two(encoder->table(), encoder->encode(unknown), 1), unknown);
}

TEST(Compression, KeepsValuesOfEveryLength) {
  const test::SeedRange seeds = test::seed_range(10);
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    test::Random random(seed);
    std::vector<std::string> values(300);
    for (std::string& value : values) {
      value = prose(random, random.below(random.chance(3) ? 3000 : 20), random.chance(10)) +
              random.pick({"", "ÿ", "𝄞", "\n"});
    }
    const auto collection = stored_intact(values, test::tiny_layout());
    EXPECT_FALSE(collection->segment(0).summary().symbol_tables.empty());
  }
}

TEST(Compression, FollowsAChangeOfLanguage) {
  test::Random random(1);
  std::vector<std::string> values(4000);
  std::size_t bytes = 0;
  for (std::size_t index = 0; index < values.size(); ++index) {
    values[index] = prose(random, 15, index >= 500);
    bytes += values[index].size();
  }
  test::Layout layout = test::tiny_layout();
  const auto compressed = stored_intact(values, layout);
  EXPECT_GT(compressed->segment(0).summary().symbol_tables.size(), 1U);
  EXPECT_LT(compressed->segment(0).summary().text_bytes, bytes / 2);

  layout.build.format = 1;
  EXPECT_GE(stored_intact(values, layout)->segment(0).summary().text_bytes, bytes);
}

}  // namespace
}  // namespace xmlrox
