#include "storage/node_reader.hpp"

#include "base/host.hpp"

namespace xmlrox {
namespace {

// So many fetches of a block cost as much as a copy of it, with its new memory.
constexpr std::size_t kReadsBeforeCopy = 12;
// Each value that is read in place is copied by itself. After a block with so many, the next is
// copied whole.
constexpr std::size_t kValuesWorthACopy = 12;

std::string_view move_text(WorkArray<char>& from, std::string& to) {
  if (!from.empty()) {
    to.append(from.data(), from.size());
    from.clear();
  }
  return to;
}

// As much of a value as gives `bytes`, were it a mark and then nothing but escapes.
TextRange start_of(TextRange value, std::size_t bytes) {
  return (value.end - value.begin) / 2 > bytes ? TextRange{value.begin, value.begin + 1 + 2 * bytes}
                                               : value;
}

// Decoding would wait for each cache line in turn.
void prefetch_text(std::string_view text) {
  constexpr std::size_t kCacheLine = 64;
  for (std::size_t at = 0; at < text.size(); at += kCacheLine) {
    __builtin_prefetch(text.data() + at);
  }
}

}  // namespace

NodeReader::NodeReader(const Segment& segment)
    : segment_(segment),
      summary_(segment.summary()),
      node_blocks_(summary_.node_runs.ends.size(), kReadsBeforeCopy),
      text_blocks_(summary_.text_bytes / summary_.block_bytes + 1, kReadsBeforeCopy) {}

const NodeBlock& NodeReader::find_block(Pre pre) {
  expect_intact(pre < summary_.node_count(), "a node is outside its segment");
  const std::size_t index = summary_.node_runs.block_of_rank(pre);
  const auto fetch = [&] {
    return segment_.fetch({BlockTable::Nodes, 0, summary_.node_runs.begin_of(index)});
  };
  NodeBlock* copy = node_blocks_.buffer_for(index, [] { return std::make_unique<NodeBlock>(); });
  if (copy == nullptr) {
    in_place_.read_in_place(fetch(), summary_, index);
  } else if (!copy->holds(pre)) {
    copy->read_copy(fetch(), summary_, index);
  }
  current_until_ = copy == nullptr ? fetch_count(BlockTable::Nodes) : kAlways;
  return *(current_ = copy == nullptr ? &in_place_ : copy);
}

ShortValues& NodeReader::find_short_values(ListId list, Pre holder) {
  const Runs& runs = summary_.lists[list].runs(ListStream::ShortValues);
  list_values_.resize(std::max<std::size_t>(list_values_.size(), list + 1));
  std::unique_ptr<ListValues>& values = list_values_[list];
  if (!values) {
    values = std::make_unique<ListValues>(segment_, list, runs.ends.size());
  }
  ShortValues* kept = values->blocks.buffer_for(
      runs.block_of_key(holder), [&] { return std::make_unique<ShortValues>(segment_, list); });
  return *(values->current = kept != nullptr ? kept : &values->passing);
}

void NodeReader::find_text(std::uint64_t offset) {
  const std::uint64_t index = offset / summary_.block_bytes;
  const bool is_next =
      !text_.empty() && offset - text_begin_ - text_.size() < summary_.block_bytes / 8;
  text_ = {};
  text_begin_ = index * summary_.block_bytes;
  const auto fetch = [&] {
    return segment_.fetch({BlockTable::Text, 0, static_cast<std::int64_t>(text_begin_)});
  };
  TextBlock* copy = text_blocks_.buffer_for(index, [] { return std::make_unique<TextBlock>(); });
  if (copy != nullptr && (copy->begin != text_begin_ || copy->bytes.empty())) {
    copy->bytes.clear();
    copy->begin = text_begin_;
    copy->bytes.append(fetch());
  }
  const WorkArray<char>* bytes = copy != nullptr ? &copy->bytes : nullptr;
  if (std::exchange(values_in_block_, 0) >= kValuesWorthACopy && bytes == nullptr) {
    dense_text_.clear();
    dense_text_.append(fetch());
    bytes = &dense_text_;
  }
  text_ = bytes == nullptr ? fetch() : std::string_view(bytes->data(), bytes->size());
  text_until_ = bytes == nullptr ? fetch_count(BlockTable::Text) : kAlways;
  expect_intact(offset - text_begin_ < text_.size(), "a text block is cut short");
  if (is_next && bytes == nullptr) {
    prefetch_text(text_);
  }
}

template <typename Take>
[[gnu::always_inline]] inline void NodeReader::read_pieces(TextRange range, Take take) {
  expect_intact(range.begin <= range.end && range.end <= summary_.text_bytes,
                "a value is outside the text");
  while (range.begin < range.end) {
    const std::string_view piece = text_from(range.begin).substr(0, range.end - range.begin);
    range.begin += piece.size();
    take(piece);
  }
}

// The end of it stays in `decoded_`.
inline void NodeReader::append_value(TextRange range, std::string& out) {
  constexpr std::size_t kMostGatheredBytes = 16 << 10;
  const SymbolTable* table = nullptr;
  bool is_first = true;
  bool is_escaped = false;
  read_pieces(range, [&](std::string_view piece) {
    if (decoded_.size() > kMostGatheredBytes) {
      move_text(decoded_, out);
    }
    if (std::exchange(is_first, false)) {
      table = table_of(piece);
      piece.remove_prefix(table != nullptr ? 1 : 0);
    }
    if (table == nullptr) {
      decoded_.append(piece);
      return;
    }
    decoded_.reserve(decoded_.size() + (piece.size() + 1) * SymbolTable::kLongestSymbol);
    const char* end = table->decode(piece, decoded_.end(), is_escaped);
    decoded_.resize(static_cast<std::size_t>(end - decoded_.data()));
  });
}

std::string_view NodeReader::own_value(const NodeBlock& block, Pre pre, std::string& scratch) {
  if (block.is_space(pre)) {
    expect_intact(block.space(pre) < summary_.spaces.size(), "a value is unknown");
    return summary_.spaces[block.space(pre)];
  }
  const TextRange range = block.text_range(pre);
  if (range.begin < range.end && range.end <= summary_.text_bytes) {
    const std::string_view piece = text_from(range.begin).substr(0, range.end - range.begin);
    if (piece.size() == range.end - range.begin && table_of(piece) == nullptr) {
      ++values_in_block_;
      return text_until_ == kAlways ? piece : scratch.assign(piece);
    }
  }
  scratch.clear();
  decoded_.clear();
  append_value(range, scratch);
  return move_text(decoded_, scratch);
}

std::string_view NodeReader::value_start(Pre pre, std::size_t bytes, std::string& scratch) {
  if (const NodeBlock& own = block(pre); !has_children(own.kind(pre))) {
    return own_value(own, pre, scratch);
  }
  const Pre last = block(pre).last(pre);
  scratch.clear();
  decoded_.clear();
  while (pre < last) {
    const NodeBlock& nodes = block(pre + 1);
    for (const Pre stop = std::min(last, nodes.end() - 1); pre < stop;) {
      if (nodes.kind(++pre) != NodeKind::Text) {
        continue;
      }
      if (pre == last && scratch.empty() && decoded_.empty()) {
        return own_value(nodes, pre, scratch);
      }
      if (nodes.is_space(pre)) {
        decoded_.append(own_value(nodes, pre, scratch));
      } else {
        append_value(start_of(nodes.text_range(pre), bytes), scratch);
      }
      if (scratch.size() + decoded_.size() >= bytes) {
        return move_text(decoded_, scratch);
      }
    }
  }
  return move_text(decoded_, scratch);
}

std::string_view NodeReader::value(Pre pre, PathId path, Pre last, std::string& scratch) {
  const Path& own = summary_.paths[path];
  const Path& listed = own.kind == NodeKind::Text ? summary_.paths[own.parent] : own;
  if (summary_.has_lists && listed.list != kNoId && listed.leaves > listed.nodes / 2) {
    // Whatever else follows an element is not the text of a leaf, and so is not found.
    const bool ends_with_own_text = last != kNoPre && !summary_.lists[listed.list].nests;
    const Pre holder = ends_with_own_text ? last : pre + (own.kind == NodeKind::Element ? 1 : 0);
    ShortValues* values = listed.list < list_values_.size() && list_values_[listed.list]
                              ? list_values_[listed.list]->current
                              : nullptr;
    if (values == nullptr || !values->covers(holder)) {
      values = &find_short_values(listed.list, holder);
    }
    if (const auto found = values->find(holder)) {
      return *found;
    }
  }
  return value(pre, scratch);
}

std::string NodeReader::stored_text(TextRange range) {
  std::string text;
  read_pieces(range, [&](std::string_view piece) { text.append(piece); });
  return text;
}

void NodeReader::replay_leaf(const NodeBlock& block, Pre pre, NodeSink& sink,
                             std::string& scratch) {
  const NodeKind kind = block.kind(pre);
  if (kind == NodeKind::Text) {
    sink.text(own_value(block, pre, scratch));
    return;
  }
  const Name& name = summary_.name_of(block.path(pre));
  if (kind == NodeKind::Attribute) {
    sink.attribute(name.view(), own_value(block, pre, scratch));
  } else if (kind == NodeKind::Namespace) {
    sink.declare_namespace(name.local, name.uri);
  } else if (kind == NodeKind::Comment) {
    sink.comment(own_value(block, pre, scratch));
  } else {
    sink.processing_instruction(name.local, own_value(block, pre, scratch));
  }
}

void NodeReader::replay(Pre pre, NodeSink& sink) {
  struct Open {
    PathId path;
    Pre last;
  };
  // A segment's builder must get whole documents.
  const PreRange document = segment_.documents().holding(pre).nodes;
  const NodeBlock& top = block(pre);
  expect_intact(pre == document.first
                    ? top.kind(pre) == NodeKind::Document && top.last(pre) == document.last
                    : top.kind(pre) != NodeKind::Document,
                "a document node does not span its document");
  WorkArray<Open> open;
  std::string scratch;
  // Sinks rely on declarations, attributes and children coming in that order.
  int stage = 0;
  do {
    const NodeBlock& nodes = block(pre);
    const PathId path = nodes.path(pre);
    const NodeKind kind = nodes.kind(pre);
    const Pre last = nodes.last(pre);
    const int own_stage = kind == NodeKind::Namespace ? 0 : (kind == NodeKind::Attribute ? 1 : 2);
    expect_intact(open.empty() || (summary_.paths[path].parent == open.back().path &&
                                   last <= open.back().last && own_stage >= stage),
                  "nodes are not nested");
    stage = has_children(kind) ? 0 : own_stage;
    if (kind == NodeKind::Element) {
      sink.start_element(summary_.name_of(path).view());
      open.push_back({path, last});
    } else if (kind == NodeKind::Document) {
      sink.start_document(segment_.document_uri(pre));
      open.push_back({path, last});
    } else {
      replay_leaf(nodes, pre, sink, scratch);
    }
    for (; !open.empty() && open.back().last == pre; open.pop_back()) {
      stage = 2;
      if (open.back().path == kDocumentPath) {
        sink.end_document();
      } else {
        sink.end_element();
      }
    }
    ++pre;
  } while (!open.empty());
}

}  // namespace xmlrox
