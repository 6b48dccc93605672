#include "storage/statistics.hpp"

#include <gtest/gtest.h>

#include "estimate/distribution.hpp"
#include "shred/statistics_gatherer.hpp"
#include "storage/value_key.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

// A document of `count` elements `v`.
template <typename ValueAt>
std::string values_document(int count, ValueAt value_at) {
  std::string xml = "<r>";
  for (int i = 0; i < count; ++i) {
    xml += "<v>" + value_at(i) + "</v>";
  }
  return xml + "</r>";
}

template <typename ValueAt>
ValueStatistics statistics_of_values(int count, ValueAt value_at) {
  const auto collection =
      test::make_collection({values_document(count, value_at)}, test::tiny_layout());
  constexpr PathId kValuePath = 2;
  return StatisticsReader(collection->segment(0)).find(kValuePath).value();
}

ValueStatistics statistics_of_range(int first, int distinct, int repeats = 1) {
  return statistics_of_values(distinct * repeats,
                              [&](int i) { return std::to_string(first + i % distinct); });
}

std::string spelled_path(const Summary& summary, PathId id) {
  if (id == kDocumentPath) {
    return "";
  }
  const Path& path = summary.paths[id];
  return spelled_path(summary, path.parent) + (path.kind == NodeKind::Attribute ? "/@" : "/") +
         summary.name_of(id).local;
}

// Balmin et al., "Cost-based optimization in DB2 XML", Tables 2 and 3.
TEST(Statistics, GiveTheCountsOfTheDb2Paper) {
  const auto collection =
      test::make_collection({"<A><B>3</B><B>4</B><C><D>Bill</D><E>33</E></C></A>",
                             "<A><B>5</B><C G='inch'><E>33</E></C></A>",
                             "<A><B>7</B><C><E>50</E><F>Ann</F><F>Tom</F></C></A>"},
                            test::tiny_layout());
  const Summary& summary = collection->segment(0).summary();
  StatisticsReader reader(collection->segment(0));
  using Counts = std::map<std::string, std::pair<std::uint64_t, std::uint64_t>>;
  Counts found;
  std::map<std::string, std::uint64_t> distinct;
  for (PathId id = 1; id < summary.paths.size(); ++id) {
    const std::string path = spelled_path(summary, id);
    if (summary.paths[id].kind != NodeKind::Text) {
      found[path] = {summary.paths[id].nodes, summary.paths[id].documents};
    }
    const ValueStatistics statistics = reader.find(id).value_or(ValueStatistics());
    distinct[path] = statistics.distinct;
    for (const FrequentValue& value : statistics.frequent) {
      found[path + "=" + value.text.value()] = {value.nodes, value.documents};
    }
  }
  const Counts table2 = {{"/A", {3, 3}},         {"/A/B", {4, 3}},      {"/A/C", {3, 3}},
                         {"/A/C/D", {1, 1}},     {"/A/C/E", {3, 3}},    {"/A/C/F", {2, 1}},
                         {"/A/C/@G", {1, 1}},    {"/A/B=3", {1, 1}},    {"/A/B=4", {1, 1}},
                         {"/A/B=5", {1, 1}},     {"/A/B=7", {1, 1}},    {"/A/C/D=Bill", {1, 1}},
                         {"/A/C/E=33", {2, 2}},  {"/A/C/E=50", {1, 1}}, {"/A/C/@G=inch", {1, 1}},
                         {"/A/C/F=Ann", {1, 1}}, {"/A/C/F=Tom", {1, 1}}};
  EXPECT_EQ(found, table2);
  EXPECT_EQ(distinct["/A/B"], 4U);
}

TEST(Statistics, FindFrequentValuesAmongManyRareOnesEvenIfTheyComeLast) {
  const ValueStatistics statistics = statistics_of_values(20000, [](int i) {
    return i >= 18000 ? "late" : (i % 3 == 0 ? "common" : "rare" + std::to_string(i));
  });
  ASSERT_EQ(statistics.frequent.size(), 2U);
  EXPECT_EQ(statistics.frequent[0].text, "common");
  EXPECT_NEAR(statistics.frequent[0].nodes, 6000, 600);
  EXPECT_EQ(statistics.frequent[1].text, "late");
  EXPECT_NEAR(statistics.frequent[1].nodes, 2000, 600);
  EXPECT_EQ(statistics.frequent[1].documents, 1U);
  EXPECT_NEAR(statistics.distinct, 12002, 4000);
}

TEST(Statistics, CountDistinctValues) {
  EXPECT_EQ(statistics_of_range(0, 100, 20).distinct, 100U);
  EXPECT_EQ(statistics_of_range(0, 5000).distinct, 5000U);
  EXPECT_NEAR(statistics_of_range(0, 1000, 5).distinct, 1000, 300);
}

TEST(Statistics, HistogramsFollowSkew) {
  const ValueStatistics squares =
      statistics_of_values(5000, [](int i) { return std::to_string(i * i); });
  EXPECT_EQ(squares.bounds.front(), 0);
  EXPECT_EQ(squares.bounds.back(), 4999 * 4999);
  for (const int root : {500, 2500, 4000}) {
    EXPECT_NEAR(share_below(squares.bounds, root * root, false), root / 5000.0, 0.06);
  }
}

TEST(Statistics, AddUpAcrossSegments) {
  ValueStatistics sum;
  for (int first = 0; first < 1000; first += 100) {
    add_statistics(statistics_of_range(first, 200, 2), sum);
  }
  EXPECT_EQ(sum.values, 4000U);
  EXPECT_NEAR(sum.distinct, 1100, 330);
  EXPECT_NEAR(share_below(sum.bounds, 300, false), 0.25, 0.06);
}

TEST(Statistics, TellOverlappingValuesFromDisjointOnes) {
  const ValueStatistics keys = statistics_of_range(0, 2000);
  EXPECT_NEAR(equality_selectivity(keys, statistics_of_range(0, 500, 4)) * 2000, 1, 0.3);
  EXPECT_NEAR(equality_selectivity(keys, statistics_of_range(1000, 2000)) * 2000, 0.5, 0.2);
  EXPECT_LT(equality_selectivity(keys, statistics_of_range(5000, 2000)) * 2000, 0.05);
  EXPECT_DOUBLE_EQ(equality_selectivity(statistics_of_range(0, 4, 5), statistics_of_range(3, 2)),
                   1.0 / 8);
}

TEST(Statistics, KeepToTheirMemoryAndStillTakeOnALargePath) {
  constexpr PathId kPaths = 100'000;
  StatisticsGatherer gatherer;
  const StatisticsGatherer::Leaf leaf = {"1", string_key("1"), 1, 0};
  for (PathId path = 0; path < kPaths; ++path) {
    gatherer.add(path, 1, leaf);
  }
  for (std::uint32_t leaves = 1; leaves <= 1000; ++leaves) {
    gatherer.add(kPaths, leaves, leaf);
  }
  EXPECT_LT(gatherer.memory_bytes(), StatisticsGatherer::kMostBytes);
  EXPECT_GT(gatherer.finish().at(kPaths).values, 900U);
}

}  // namespace
}  // namespace xmlrox
