#include "fulltext/index_builder.hpp"

#include "base/radix_sort.hpp"
#include "fulltext/index_reader.hpp"
#include "fulltext/plain_text.hpp"
#include "fulltext/postings_sorter.hpp"
#include "storage/node_reader.hpp"

namespace xmlrox {
namespace {

class TextIndexBuilder {
 public:
  TextIndexBuilder(const Segment& segment, const std::string& language, std::size_t memory_bytes,
                   BlockSink& sink)
      : segment_(segment),
        writer_(sink, segment.summary().block_bytes, layout_),
        sorter_(memory_bytes, Stemmer::of(language)) {
    layout_.language = language;
    layout_.stemmer_version = Stemmer::version();
  }

  TextIndexLayout build() {
    for (std::size_t index = 0; index < segment_.documents().size(); ++index) {
      read_text(segment_, segment_.documents().at(index).nodes.first, {}, *this);
      breaker_.end_run(*this);
      is_at_seam_ = false;
    }
    layout_.words = sorter_.word_count();
    layout_.word_rules = word_rules_version(is_all_ascii_);
    sorter_.write(writer_);
    write_cut_nodes();
    writer_.finish();
    return std::move(layout_);
  }

  void text(Pre pre, std::string_view value) {
    if (value.empty()) {
      return;
    }
    is_all_ascii_ = is_all_ascii_ && is_ascii(value);
    if (std::exchange(is_at_seam_, false) && may_be_in_word(value.front())) {
      sorter_.mark_last_word(seam_key(last_byte_, value.front()));
    }
    const std::size_t resumed = breaker_.resume_run(value, *this);
    if (resumed > 0) {
      cuts_.push_back({last_text_, pre});
    }
    const Position first_word = sorter_.word_count();
    breaker_.begin_runs(value.substr(resumed), *this);
    if (sorter_.word_count() > first_word || (resumed < value.size() && breaker_.is_in_run())) {
      writer_.add_text_node(pre, first_word);
    }
    last_text_ = pre;
    last_byte_ = value.back();
  }

  bool minds_end_of_block() const { return breaker_.is_in_run(); }
  void end_block() {
    breaker_.end_run(*this);
    is_at_seam_ = true;
  }
  void operator()(std::string_view word, bool is_ascii) const { sorter_.add_word(word, is_ascii); }

 private:
  static bool is_ascii(std::string_view text) {
    return (std::accumulate(text.begin(), text.end(), char{0}, std::bit_or<char>()) & 0x80) == 0;
  }
  static bool may_be_in_word(char byte) { return (byte & 0x80) != 0 || starts_word(byte); }

  void write_cut_nodes() {
    WorkArray<std::uint64_t> nodes;  // each its name, and then its pre
    for (const PreRange cut : cuts_) {
      check_interrupts();
      for (Pre pre : {cut.first, cut.last}) {
        while (pre != kNoPre) {
          const NodeBlock& block = segment_.nodes().block(pre);
          if (pre <= cut.first && block.last(pre) >= cut.last) {
            break;
          }
          nodes.push_back(std::uint64_t{segment_.summary().paths[block.path(pre)].name} << 32 |
                          pre);
          pre = block.parent(pre);
        }
      }
    }
    radix_sort(std::span(nodes), [](std::uint64_t node) { return node; });
    const std::uint64_t* const end = std::unique(nodes.begin(), nodes.end());
    for (const std::uint64_t* node = nodes.begin(); node != end;) {
      const std::uint64_t* const others = std::upper_bound(node, end, *node | UINT32_MAX);
      writer_.start_key(cut_nodes_key(static_cast<NameId>(*node >> 32)),
                        static_cast<std::size_t>(others - node));
      for (; node != others; ++node) {
        const auto pre = static_cast<Pre>(*node);
        writer_.add_postings({&pre, 1});
      }
    }
  }

  const Segment& segment_;
  TextIndexLayout layout_;
  TextIndexWriter writer_;
  mutable PostingsSorter sorter_;
  WordBreaker breaker_;
  WorkArray<PreRange> cuts_;  // text nodes that share a word
  Pre last_text_ = 0;
  char last_byte_ = '\0';
  bool is_at_seam_ = false;
  bool is_all_ascii_ = true;
};

template <typename Visit>
void for_each_text_block(const Summary& summary, const TextIndexLayout& layout, Visit visit) {
  const auto visit_all = [&](TextStream stream, std::uint64_t count) {
    for (std::uint64_t number = 0; number < count; ++number) {
      visit(text_block_key(stream, number));
    }
  };
  visit_all(TextStream::Dictionary, layout.first_keys.size());
  visit_all(TextStream::Postings,
            (layout.postings_bytes + summary.block_bytes - 1) / summary.block_bytes);
  visit_all(TextStream::NodeMap, layout.first_pres.size());
}

// Keeps the size in a segment's row right.
class CountingEditor final : public BlockEditor {
 public:
  CountingEditor(const Segment& segment, BlockEditor& blocks, std::int64_t& bytes)
      : segment_(segment), blocks_(blocks), bytes_(bytes) {}

  void store(const BlockKey& key, std::string_view block) override {
    bytes_ += std::ssize(block);
    blocks_.store(key, block);
  }
  void remove(const BlockKey& key) override {
    bytes_ -= std::ssize(segment_.fetch(key));
    blocks_.remove(key);
  }

 private:
  const Segment& segment_;
  BlockEditor& blocks_;
  std::int64_t& bytes_;
};

class ComparingSink final : public BlockSink {
 public:
  explicit ComparingSink(const Segment& segment) : segment_(segment) {}

  void store(const BlockKey& key, std::string_view block) override {
    expect_intact(segment_.fetch(key) == block, "the text index disagrees with the text");
  }

 private:
  const Segment& segment_;
};

bool wants_text_index(const Summary& summary, const TextIndexOptions& options) {
  constexpr std::size_t kMostScannedBlocks = 4;
  return options.language && summary.format >= 2 &&
         (summary.has_lists || summary.text_bytes > kMostScannedBlocks * summary.block_bytes);
}

bool is_of_these_libraries(const Summary& summary) {
  return TextIndex::is_usable(summary) && summary.text_index->stemmer_version == Stemmer::version();
}

}  // namespace

bool has_text_index_as_asked(const Summary& summary, const TextIndexOptions& options) {
  return wants_text_index(summary, options)
             ? is_of_these_libraries(summary) && summary.text_index->language == options.language
             : summary.text_index == nullptr;
}

SegmentFacts reindex_text(const Segment& segment, SegmentFacts facts,
                          const TextIndexOptions& options, BlockEditor& blocks) {
  const Summary& summary = segment.summary();
  expect_intact(summary.block_bytes <= kMaxBlockBytes, "the layout of a segment is out of range");
  CountingEditor editor(segment, blocks, facts.bytes);
  if (summary.text_index != nullptr) {
    for_each_text_block(summary, *summary.text_index,
                        [&](const BlockKey& key) { editor.remove(key); });
  }
  std::optional<TextIndexLayout> layout;
  if (options.language && wants_text_index(summary, options)) {
    layout = TextIndexBuilder(segment, *options.language, options.memory_bytes, editor).build();
  }
  std::string old_summary;
  while (std::ssize(old_summary) < facts.summary_bytes) {
    const BlockKey key = {BlockTable::Summary, kSummaryStream, std::ssize(old_summary)};
    old_summary += segment.fetch(key);
    editor.remove(key);
  }
  summary.write_with_text_index(old_summary, layout ? &*layout : nullptr, editor, facts);
  return facts;
}

void verify_text_index(const Segment& segment, std::size_t memory_bytes) {
  const Summary& summary = segment.summary();
  if (summary.text_index == nullptr) {
    return;
  }
  const TextIndexLayout& layout = *summary.text_index;
  for_each_text_block(summary, layout, [&](const BlockKey& key) { (void)segment.fetch(key); });
  if (is_of_these_libraries(summary)) {
    ComparingSink sink(segment);
    expect_intact(TextIndexBuilder(segment, layout.language, memory_bytes, sink).build() == layout,
                  "the text index disagrees with the text");
  }
}

}  // namespace xmlrox
