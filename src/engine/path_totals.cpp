#include "engine/path_totals.hpp"

#include "base/host.hpp"
#include "estimate/distribution.hpp"
#include "storage/step.hpp"

namespace xmlrox {
namespace {

// Summarizes documents anew, without their prefixes.
class Resummarizer final : public NodeSink, private BlockSink {
 public:
  explicit Resummarizer(const BuildOptions& options)
      : builder_(SegmentBuilder::create(*this, options)) {}

  // The result has only its summary and its statistics.
  Segment run(const Segment& source, std::span<const Pre> roots) {
    for (const Pre root : roots) {
      builder_->set_next_document(source.order(root).document);
      source.replay(root, *this);
    }
    const SegmentFacts facts = builder_->finish();
    std::shared_ptr<const Summary> summary = Summary::read(*summary_blocks_, facts);
    return {std::move(summary), std::move(summary_blocks_), 0};
  }

 private:
  void store(const BlockKey& key, std::string_view bytes) override {
    if (key.table == BlockTable::Summary) {
      summary_blocks_->store(key, bytes);
    }
  }

  void start_document(std::string_view uri) override { builder_->start_document(uri); }
  void end_document() override { builder_->end_document(); }
  void start_element(const NameView& name) override {
    builder_->start_element({name.uri, name.local, {}});
  }
  void end_element() override { builder_->end_element(); }
  void declare_namespace(std::string_view /*prefix*/, std::string_view /*uri*/) override {}
  void attribute(const NameView& name, std::string_view value) override {
    builder_->attribute({name.uri, name.local, {}}, value);
  }
  void text(std::string_view piece) override { builder_->text(piece); }
  void comment(std::string_view value) override { builder_->comment(value); }
  void processing_instruction(std::string_view target, std::string_view value) override {
    builder_->processing_instruction(target, value);
  }

  std::unique_ptr<MemoryBlocks> summary_blocks_ = std::make_unique<MemoryBlocks>();
  std::unique_ptr<SegmentBuilder> builder_;
};

// Then one path can be several in the summary, and a document may count in more than one.
bool spells_a_name_in_two_ways(const Summary& summary) {
  std::map<std::pair<std::string_view, std::string_view>, std::string_view> prefixes;
  return std::ranges::any_of(summary.names, [&](const Name& name) {
    return prefixes.try_emplace({name.uri, name.local}, name.prefix).first->second != name.prefix;
  });
}

std::string path_step(NodeKind kind, const Name& name) {
  if (name.local.empty()) {
    return describe(NodeTest{kind, std::nullopt, std::nullopt});
  }
  return describe(NodeTest{kind, name.uri, name.local});
}

void add_to_total(const Path& path, const std::optional<ValueStatistics>& statistics,
                  PathTotal& total) {
  if (statistics) {
    if (total.statistics == nullptr) {
      total.statistics = std::make_unique<ValueStatistics>();
    }
    add_statistics(*statistics, *total.statistics);
  }
  total.nodes += path.nodes;
  total.documents += path.documents;
  total.leaves += path.leaves;
  if (path.numbers > 0) {
    total.numbers += path.numbers;
    total.minimum = std::min(total.minimum, path.minimum);
    total.maximum = std::max(total.maximum, path.maximum);
  }
}

}  // namespace

PathTotals::PathTotals(const BuildOptions& options) : options_(options) {
  options_.min_nodes_for_lists = 0;  // the statistics come with the lists
}

void PathTotals::add(const Segment& segment, std::span<const Pre> live) {
  const Summary& summary = segment.summary();
  if (live.size() == summary.document_count() && summary.has_lists &&
      !spells_a_name_in_two_ways(summary)) {
    add_summary(segment);
  } else if (!live.empty()) {
    add_summary(Resummarizer(options_).run(segment, live));
  }
}

void PathTotals::add_summary(const Segment& segment) {
  const Summary& summary = segment.summary();
  StatisticsReader statistics(segment);
  std::vector<std::size_t> entry_of(summary.paths.size());
  for (PathId id = kDocumentPath + 1; id < summary.paths.size(); ++id) {
    check_interrupts();
    const Path& path = summary.paths[id];
    if (path.kind != NodeKind::Namespace) {
      entry_of[id] = child(entry_of[path.parent], path_step(path.kind, summary.name_of(id)));
      add_to_total(path, statistics.find(id), entries_[entry_of[id]].total);
    }
  }
}

std::size_t PathTotals::child(std::size_t parent, const std::string& step) {
  const auto [found, is_new] = entries_[parent].children.try_emplace(step, entries_.size());
  const std::size_t index = found->second;
  if (is_new) {
    entries_.emplace_back();
  }
  return index;
}

void PathTotals::for_each(
    const std::function<void(std::string_view path, const PathTotal&)>& visit) const {
  struct Pending {
    std::size_t entry;
    const std::string* step;
    std::size_t parent_length;
  };
  std::string path;
  std::vector<Pending> stack;
  const auto push_children = [&](const Entry& parent) {
    for (auto next = parent.children.rbegin(); next != parent.children.rend(); ++next) {
      stack.push_back({next->second, &next->first, path.size()});
    }
  };
  push_children(entries_.front());
  while (!stack.empty()) {
    check_interrupts();
    const Pending next = stack.back();
    stack.pop_back();
    path.resize(next.parent_length);
    path.append("/").append(*next.step);
    visit(path, entries_[next.entry].total);
    push_children(entries_[next.entry]);
  }
}

}  // namespace xmlrox
