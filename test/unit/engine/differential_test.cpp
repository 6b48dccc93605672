// Random XPath over random collections. The plain evaluator must agree with libxml2, and every
// optimizer and join mode with the plain evaluator. XMLROX_SEEDS=10000 makes a long run.
#include <gtest/gtest.h>

#include "base/error.hpp"
#include "engine/query.hpp"
#include "graph/run_context.hpp"
#include "support/libxml_judge.hpp"
#include "support/queries.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"

namespace xmlrox {
namespace {

using Answer = std::vector<std::string>;

constexpr int kQueriesPerSeed = 40;

struct Corpus {
  std::vector<std::string> documents;
  test::Layout layout;

  bool is_live(std::size_t index) const {
    return !std::ranges::binary_search(layout.deleted, static_cast<DocumentId>(index + 1));
  }
};

Corpus random_corpus(test::Random& random) {
  Corpus corpus;
  const bool is_large = random.chance(12);
  corpus.documents.resize(1 + random.below(is_large ? 2 : 6));
  if (random.chance(85)) {
    corpus.layout = test::tiny_layout(1 + random.below(4));
    corpus.layout.build.block_bytes <<= random.below(3);
    corpus.layout.is_interleaved = corpus.documents.size() % 2 == 1;
  }
  for (std::size_t i = 0; i < corpus.documents.size(); ++i) {
    corpus.documents[i] = test::random_document(random, 2 + random.below(is_large ? 250 : 40));
    if (i + 1 < corpus.documents.size() ? random.chance(15) : random.chance(5)) {
      corpus.layout.deleted.push_back(static_cast<DocumentId>(i + 1));
    }
  }
  return corpus;
}

std::vector<Settings> every_fast_setting(std::size_t round) {
  std::vector<Settings> all;
  for (const Optimizer optimizer : {Optimizer::AsWritten, Optimizer::Rox}) {
    for (const JoinMode mode : {JoinMode::Hybrid, JoinMode::History, JoinMode::LookAhead,
                                JoinMode::Scan, JoinMode::Probe}) {
      Settings& settings = all.emplace_back();
      settings.optimizer = optimizer;
      settings.join_mode = mode;
      settings.sample_size = all.size() % 2 == 0 ? 100 : 3;
      settings.uses_cost_thresholds = all.size() % 3 == 1;
    }
  }
  for (std::size_t turn = 3 * round; turn < 3 * round + 3; ++turn) {
    all.push_back(test::compile_time_settings(turn));
  }
  // Each join mode once more, under alternating optimizers.
  for (std::size_t i = 0, binary = all.size(); i < binary; i += 2) {
    all.emplace_back(Settings(all[i])).holistic_joins = HolisticJoins::On;
  }
  return all;
}

// One corpus, stored and as libxml2's trees.
class Comparison {
 public:
  explicit Comparison(const Corpus& corpus)
      : collection_(test::make_collection(corpus.documents, corpus.layout)) {
    source_.collection = collection_.get();
    for (std::size_t i = 0; i < corpus.documents.size(); ++i) {
      if (corpus.is_live(i)) {
        judges_.emplace_back(static_cast<DocumentId>(i + 1), corpus.documents[i]);
      }
    }
    for (const StoredNode& root : collection_->documents()) {
      rank_nodes(root);
    }
  }

  // Empty when all agree.
  std::string disagreement(const test::RandomXPath& xpath) {
    try {
      CompileOptions compile_options;
      compile_options.namespaces = test::random_xpath_namespaces();
      const auto query = Query::compile(xpath.text, compile_options);
      RunOptions options;
      options.settings.optimizer = Optimizer::Off;
      const Answer plain = run(*query, options);
      non_empty_answers += plain.empty() ? 0 : 1;
      if (!xpath.may_follow_attribute && plain != judge(xpath.text)) {
        return contrast("libxml2", judge(xpath.text), plain);
      }
      answers_by_graphs += !plain.empty() && is_answered_by_graphs(*query) ? 1 : 0;
      return fast_disagreement(*query, plain);
    } catch (const Error& error) {
      return "error " + error.code + " " + error.message;
    }
  }

  int non_empty_answers = 0;
  int answers_by_graphs = 0;  // of those

 private:
  // Where no graph runs, or one declines, the plain evaluator is compared with itself.
  bool is_answered_by_graphs(const Query& query) {
    RunOptions options;
    options.settings.uses_cost_thresholds = false;
    options.analyze = true;
    const std::uint64_t failed_before = failed_attempts();
    const auto rows = query.run(source_, environment_, options);
    while (rows->next()) {
    }
    std::vector<PlanNote> notes;
    rows->explain(notes);
    return failed_attempts() == failed_before && shows_a_run(notes);
  }

  static bool shows_a_run(const std::vector<PlanNote>& notes) {
    return std::ranges::any_of(notes, [](const PlanNote& note) {
      return note.kind == "Run" || note.kind == "Count" || shows_a_run(note.children);
    });
  }

  static std::string contrast(const std::string& who, const Answer& other, const Answer& plain) {
    return who + " gives " + testing::PrintToString(other) + "\nthe plain evaluator gives " +
           testing::PrintToString(plain);
  }

  std::string fast_disagreement(const Query& query, const Answer& plain) {
    RunOptions options;
    options.settings.optimizer = Optimizer::Off;
    const bool exists = query.exists(source_, environment_, options);
    for (const Settings& settings : every_fast_setting(round_++)) {
      options.settings = settings;
      options.wants_first_rows = ++turn_ % 3 == 0;
      const std::string who =
          "optimizer " + std::to_string(static_cast<int>(settings.optimizer)) +
          ", post-optimization " + std::to_string(static_cast<int>(settings.post_optimization)) +
          ", join mode " + std::to_string(static_cast<int>(settings.join_mode)) +
          (settings.holistic_joins == HolisticJoins::On ? ", holistic" : "") +
          (options.wants_first_rows ? ", first rows" : "");
      if (const Answer fast = run(query, options); fast != plain) {
        return contrast(who, fast, plain);
      }
      if (turn_ % 7 == 0 && (query.run(source_, environment_, options)->count() != plain.size() ||
                             query.exists(source_, environment_, options) != exists)) {
        return who + " gives another count() or exists()";
      }
    }
    return {};
  }

  void rank_nodes(const StoredNode& root) {
    const std::string document = std::to_string(root.segment->address(root.pre).document);
    std::size_t rank = 0;
    for (Pre pre = root.pre; pre <= root.segment->node(root.pre).last; ++pre) {
      if (root.segment->node(pre).kind != NodeKind::Namespace) {
        labels_[{root.segment, pre}] = document + "#" + std::to_string(rank++);
      }
    }
  }

  Answer run(const Query& query, const RunOptions& options) {
    Answer answer;
    for (const auto rows = query.run(source_, environment_, options); rows->next();) {
      const Item item = rows->item();
      if (item.is_node()) {
        answer.push_back(labels_[{&item.tree(), item.pre()}]);
      } else if (is_numeric(item.type())) {
        answer.push_back(test::describe_number(item.number()));
      } else {
        answer.push_back(item.type() == AtomicType::Boolean ? test::describe_boolean(item.boolean())
                                                            : test::describe_string(item.string()));
      }
    }
    return answer;
  }

  Answer judge(const std::string& xpath) const {
    Answer answer;
    for (const auto& [id, document] : judges_) {
      for (const std::string& item : document.evaluate(xpath, test::random_xpath_namespaces())) {
        answer.push_back(item.starts_with('#') ? std::to_string(id) + item : item);
      }
    }
    return answer;
  }

  std::unique_ptr<Collection> collection_;
  Source source_;
  Environment environment_;
  std::vector<std::pair<DocumentId, test::JudgedDocument>> judges_;
  std::map<std::pair<const Tree*, Pre>, std::string> labels_;
  unsigned turn_ = 0;
  static inline std::size_t round_ = 0;
};

// The end of the element whose start tag is at `open`. Generated documents have no "<a/>".
std::size_t end_of_element(const std::string& xml, std::size_t open) {
  for (int depth = 0;; open = xml.find('<', open + 1)) {
    depth += xml[open + 1] == '/' ? -1 : static_cast<int>(xml[open + 1] >= 'a');
    if (depth == 0) {
      return xml.find('>', open) + 1;
    }
  }
}

// Removes documents and elements for as long as the disagreement stays.
Corpus shrunk(Corpus corpus, const test::RandomXPath& xpath) {
  const auto keep_if_failing = [&](Corpus smaller) {
    const bool fails = !Comparison(smaller).disagreement(xpath).empty();
    if (fails) {
      corpus = std::move(smaller);
    }
    return fails;
  };
  for (std::size_t i = corpus.documents.size(); i-- > 0;) {
    Corpus smaller = corpus;
    smaller.documents.erase(smaller.documents.begin() + static_cast<std::ptrdiff_t>(i));
    smaller.layout.deleted.clear();
    keep_if_failing(smaller);
  }
  for (std::size_t i = 0; i < corpus.documents.size(); ++i) {
    bool is_root = true;
    for (std::size_t at = 0; at + 1 < corpus.documents[i].size(); ++at) {
      const std::string xml = corpus.documents[i];
      if (xml[at] == '<' && xml[at + 1] >= 'a' && !std::exchange(is_root, false)) {
        Corpus smaller = corpus;
        smaller.documents[i].erase(at, end_of_element(xml, at) - at);
        at -= keep_if_failing(smaller) ? 1 : 0;
      }
    }
  }
  return corpus;
}

std::string failure_report(const Corpus& corpus, const test::RandomXPath& xpath) {
  std::string report = xpath.text + "\n" + Comparison(corpus).disagreement(xpath) +
                       "\n(document#rank) with blocks of " +
                       std::to_string(corpus.layout.build.block_bytes) + " bytes and " +
                       std::to_string(corpus.layout.documents_per_segment) +
                       " documents to a segment:\n";
  for (std::size_t i = 0; i < corpus.documents.size(); ++i) {
    report += (corpus.is_live(i) ? "  " : "  deleted: ") + corpus.documents[i] + "\n";
  }
  return report;
}

TEST(Differential, RandomPathsAgreeEverywhere) {
  const auto [first, end] = test::seed_range(30);
  int failures_left = 3;
  std::uint64_t non_empty_answers = 0;
  std::uint64_t answers_by_graphs = 0;
  for (std::uint64_t seed = first; seed < end; ++seed) {
    test::Random random(seed);
    const Corpus corpus = random_corpus(random);
    Comparison comparison(corpus);
    for (int i = 0; i < kQueriesPerSeed; ++i) {
      const test::RandomXPath xpath = test::random_xpath(random);
      if (const std::string found = comparison.disagreement(xpath); !found.empty()) {
        ADD_FAILURE() << "XMLROX_FIRST_SEED=" << seed << " XMLROX_SEEDS=1: " << found.substr(0, 60)
                      << "\n"
                      << failure_report(shrunk(corpus, xpath), xpath);
        ASSERT_GT(--failures_left, 0);
      }
    }
    non_empty_answers += static_cast<std::uint64_t>(comparison.non_empty_answers);
    answers_by_graphs += static_cast<std::uint64_t>(comparison.answers_by_graphs);
  }
  RecordProperty("non_empty_answers", static_cast<int>(non_empty_answers));
  RecordProperty("answers_by_graphs", static_cast<int>(answers_by_graphs));
  if (end - first >= 10) {
    EXPECT_GT(answers_by_graphs, non_empty_answers * 4 / 5);
    EXPECT_GT(non_empty_answers, (end - first) * kQueriesPerSeed * 2 / 5);
  }
}

}  // namespace
}  // namespace xmlrox
