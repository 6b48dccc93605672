#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "storage/document_block.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

class Segment;

struct TextRange {
  std::uint64_t begin;
  std::uint64_t end;
};

// The documents of a segment, deleted ones too, in order of id and of pre. It reads only the blocks
// that it is asked about, and is quickest for one document after another.
class DocumentDirectory {
 public:
  struct Entry {
    std::size_t index;
    DocumentId id;
    PreRange nodes;
  };

  DocumentDirectory(const Segment& segment, const Summary& summary)
      : segment_(segment), summary_(summary) {}

  std::size_t size() const { return summary_.document_count(); }

  Entry at(std::size_t index);
  Entry holding(Pre pre) {
    return pre >= current_.nodes.first && pre <= current_.nodes.last ? current_ : find_holder(pre);
  }

  // The first with at least this id.
  std::optional<Entry> first_from(DocumentId id);

  // From the start of the window's first document to the end of its last.
  PreRange around(PreRange window) {
    const Pre first = holding(window.first).nodes.first;
    return {first, holding(window.last).nodes.last};
  }

  // Calls `visit` with each that begins in `range`.
  template <typename Visit>
  void for_each_in(PreRange range, Visit visit) {
    for (std::size_t index = holding(range.first).index; index < size(); ++index) {
      const Entry document = at(index);
      if (document.nodes.first > range.last) {
        return;
      }
      if (document.nodes.first >= range.first) {
        visit(document);
      }
    }
  }

  TextRange uri_of(Pre pre);

  void release_blocks();

 private:
  Entry find_holder(Pre pre);
  void open_block(std::size_t number);
  Entry read_row(std::size_t row);

  const Segment& segment_;
  const Summary& summary_;
  std::vector<std::unique_ptr<DocumentBlock>> copies_;
  const DocumentBlock* block_ = nullptr;
  std::size_t block_begin_ = 0;  // the index of its first document
  std::size_t block_rows_ = 0;
  DocumentId block_first_id_ = 0;
  Pre block_end_pre_ = 0;
  Entry current_ = {0, 0, {1, 0}};  // of `block_`, or none
};

}  // namespace xmlrox
