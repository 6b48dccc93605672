// The order that ROX chooses must follow the data.
#include "optimizer/rox.hpp"

#include <gtest/gtest.h>

#include "graph/tuples.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

std::string repeated(const std::string& text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) {
    all += text;
  }
  return all;
}

// A graph over one document, put together by hand.
class HandmadeGraph {
 public:
  explicit HandmadeGraph(const std::string& xml) : collection_(test::make_collection({xml})) {}

  VertexId add(const std::string& name, bool is_output = false) {
    Vertex vertex;
    vertex.name = name;
    vertex.test = name.starts_with('@') ? NodeTest{NodeKind::Attribute, "", name.substr(1)}
                                        : NodeTest{NodeKind::Element, "", name};
    vertex.is_output = is_output;
    if (is_output) {
      outputs_.push_back(graph_.vertices.size());
    }
    return graph_.add_vertex(std::move(vertex));
  }

  VertexId add_child(VertexId parent, const std::string& name, bool is_output = false) {
    const VertexId child = add(name, is_output);
    graph_.edges.push_back({parent, child, {}, {}, false});
    return child;
  }

  void equate(VertexId a, VertexId b) {
    graph_.edges.push_back({a, b, {}, CompareOp::Equal, false});
    graph_.add_implied_edges();
  }

  struct Trace {
    std::vector<std::string> joins;  // in the order of their first runs
    std::vector<std::string> chains;
    std::int64_t rows = 0;  // that all the joins left
    std::uint64_t tuples = 0;

    std::ptrdiff_t place_of(std::string_view part) const {
      return std::ranges::find_if(
                 joins, [&](const auto& join) { return join.find(part) != std::string::npos; }) -
             joins.begin();
    }
  };

  Trace run(RunContext::Order order, const std::optional<std::pair<VertexId, ValueTest>>& test = {},
            bool uses_cost_thresholds = false) const {
    Settings settings;
    settings.uses_cost_thresholds = uses_cost_thresholds;
    RunContext context(settings, order, true);
    const GraphOwner owner = GraphOwner::of(collection_->segment(0), nullptr);
    GraphRun graph_run(graph_, {&owner, 1}, context);
    if (test) {
      graph_run.add_test(test->first, test->second);
    }
    graph_run.bind();
    graph_run.run();
    Trace trace;
    trace.tuples = Tuples(graph_run, outputs_).count();
    collect(context.notes, trace);
    return trace;
  }

 private:
  static void collect(const PlanNote& note, Trace& trace) {
    if (note.kind == "Chain") {
      trace.chains.push_back(note.text);
    } else if (note.kind == "Join") {
      trace.joins.push_back(note.text);
      for (const auto& [name, value] : note.facts) {
        trace.rows += name == "Rows" ? std::get<std::int64_t>(value) : 0;
      }
    }
    for (const PlanNote& child : note.children) {
      collect(child, trace);
    }
  }

  std::unique_ptr<Collection> collection_;
  JoinGraph graph_;
  std::vector<VertexId> outputs_;
};

void keep_written_order(GraphRun& /*run*/) {}

// As in XMark, the dearer an auction, the more bidders it has had. Here the bidders of cheap
// auctions also seldom live in a province, and dear items are seldom sold singly.
std::string auction_site() {
  constexpr int kAuctions = 2000;
  constexpr int kPeople = 6000;
  std::string xml = "<site>";
  for (int i = 0; i < kAuctions; ++i) {
    const bool is_dear = i % 2 == 1;
    xml += "<auction><current>" + std::to_string((is_dear ? 200 : 10) + i % 100) + "</current>";
    for (int bid = 0; bid < (is_dear ? 12 : 1); ++bid) {
      const int person = is_dear || i % 50 == 0 ? 2 * (i + bid) : 2 * i + 1;
      xml += "<bidder person='p" + std::to_string(person) + "'/>";
    }
    xml += "<itemref item='i" + std::to_string(i) + "'/></auction>";
  }
  for (int i = 0; i < kPeople; ++i) {
    xml += "<person id='p" + std::to_string(i) + "'>" + (i % 2 == 0 ? "<province/>" : "") +
           "</person>";
  }
  for (int i = 0; i < kPeople; ++i) {
    xml += "<item key='i" + std::to_string(i) + "'>" +
           (i % 2 == 0 || i % 50 == 1 ? "<single/>" : "") + "</item>";
  }
  return xml + "</site>";
}

TEST(Rox, ThePapersAuctionQueryTakesAnotherOrderForDearAuctions) {
  HandmadeGraph graph(auction_site());
  const VertexId auction = graph.add("auction", true);
  const VertexId current = graph.add_child(auction, "current");
  const VertexId person = graph.add("person", true);
  const VertexId item = graph.add("item", true);
  graph.add_child(person, "province");
  graph.add_child(item, "single");
  const VertexId bidder = graph.add_child(graph.add_child(auction, "bidder"), "@person");
  graph.equate(bidder, graph.add_child(person, "@id"));
  const VertexId sold = graph.add_child(graph.add_child(auction, "itemref"), "@item");
  graph.equate(sold, graph.add_child(item, "@key"));

  const auto price = [&](CompareOp op) {
    return std::pair(current, ValueTest(op, {145}, NumberRules::XPath1));
  };
  const auto cheap = graph.run(run_rox, price(CompareOp::Less));
  const auto dear = graph.run(run_rox, price(CompareOp::Greater));
  EXPECT_LT(cheap.place_of("@person ="), cheap.place_of("@item ="))
      << testing::PrintToString(cheap.joins);
  EXPECT_LT(dear.place_of("@item ="), dear.place_of("@person ="))
      << testing::PrintToString(dear.joins);
  EXPECT_EQ(cheap.tuples, 40U);
  EXPECT_EQ(dear.tuples, 40U * 12);
  EXPECT_EQ(graph.run(keep_written_order, price(CompareOp::Greater)).tuples, dear.tuples);
}

// From the chosen s the lightest join, to x, removes nothing. The join to y looks worse, but hardly
// any of those y has a z, though all others have.
TEST(Rox, ChainSamplingClimbsOutOfALocalMinimum) {
  const std::string x = "<x>" + repeated("<w><v/></w>", 3) + "</x>";
  HandmadeGraph graph("<r>" + repeated("<s k='1'>" + x + repeated("<y/>", 4) + "</s>", 196) +
                      repeated("<s k='1'>" + x + "<y><z/></y></s>", 4) +
                      repeated("<s k='0'>" + x + repeated("<y><z/></y>", 4) + "</s><s/>", 3000) +
                      "</r>");
  const VertexId s = graph.add("s", true);
  const std::pair chosen(graph.add_child(s, "@k"), ValueTest(CompareOp::Equal, {"1"}));
  graph.add_child(graph.add_child(graph.add_child(s, "x", true), "w", true), "v", true);
  graph.add_child(graph.add_child(s, "y", true), "z", true);
  const auto chained = graph.run(run_rox, chosen);
  const auto greedy = graph.run(run_rox_greedily, chosen);
  EXPECT_EQ(chained.tuples, 12U);
  EXPECT_EQ(greedy.tuples, 12U);
  EXPECT_LT(chained.place_of("-> z"), chained.place_of("-> x"));
  EXPECT_GT(greedy.place_of("-> z"), greedy.place_of("-> x"));
  EXPECT_TRUE(greedy.chains.empty());
  EXPECT_FALSE(chained.chains.empty());
  EXPECT_LT(2 * chained.rows, greedy.rows)
      << testing::PrintToString(chained.joins) << testing::PrintToString(greedy.joins);
}

// The two smallest lists share most authors, and each shares few with the largest.
TEST(Rox, JoinsTheLeastOverlappingValuesFirstAndRepeatsItsPlan) {
  std::string xml = "<r>";
  const auto add_authors = [&](const std::string& name, int first, int count) {
    for (int i = first; i < first + count; ++i) {
      xml += "<" + name + ">author " + std::to_string(i) + "</" + name + ">";
    }
  };
  add_authors("a", 0, 3000);
  add_authors("b", 0, 3100);
  add_authors("c", 2990, 4000);
  HandmadeGraph graph(xml + "</r>");
  const VertexId a = graph.add("a", true);
  const VertexId b = graph.add("b", true);
  graph.equate(a, b);
  graph.equate(b, graph.add("c", true));
  const auto trace = graph.run(run_rox);
  EXPECT_EQ(trace.place_of("c"), 0) << testing::PrintToString(trace.joins);
  EXPECT_EQ(trace.tuples, 10U);
  EXPECT_LT(10 * trace.rows, graph.run(keep_written_order).rows);
  EXPECT_EQ(graph.run(run_rox).joins, trace.joins);
}

TEST(Rox, DoesNotSampleWhereAnyOrderIsCheap) {
  HandmadeGraph graph("<r>" + repeated("<s><x/></s><s><y/></s><s><x/><y/></s>", 300) + "</r>");
  const VertexId s = graph.add("s", true);
  graph.add_child(s, "x", true);
  graph.add_child(s, "y", true);
  const auto with_thresholds = graph.run(run_rox, {}, true);
  EXPECT_EQ(with_thresholds.tuples, 300U);
  EXPECT_TRUE(with_thresholds.chains.empty());
}

}  // namespace
}  // namespace xmlrox
