// position() and last() in the columns of a table, which count the rows of each document.
#pragma once

#include <memory>
#include <utility>

#include "engine/query.hpp"

namespace xmlrox {

class RowNumbers {
 public:
  // Unless the run `spans_documents`, its rows all count as one's. `ahead` is a second run of the
  // same query, which finds the sizes in constant memory; it may be null if none is needed.
  RowNumbers(bool spans_documents, std::unique_ptr<Rows> ahead)
      : spans_documents_(spans_documents),
        ahead_(std::move(ahead)),
        has_row_ahead_(ahead_ && ahead_->next()) {}

  // Call once for each row.
  void number(Rows& rows, Source& row) {
    if (const Document document = document_of(rows); position_ == 0 || document != document_) {
      document_ = document;
      position_ = 0;
      for (size_ = 0; has_row_ahead_ && document_of(*ahead_) == document; ++size_) {
        check_interrupts();
        has_row_ahead_ = ahead_->next();
      }
    }
    row.position = ++position_;
    row.size = size_;
  }

 private:
  using Document = std::pair<const Segment*, Pre>;

  Document document_of(Rows& rows) const {
    const std::optional<StoredNode> node = spans_documents_ ? rows.stored_node() : std::nullopt;
    return node ? Document(node->segment, node->segment->root(node->pre)) : Document();
  }

  bool spans_documents_;
  std::unique_ptr<Rows> ahead_;
  bool has_row_ahead_;
  Document document_;
  std::size_t position_ = 0;
  std::size_t size_ = 0;
};

}  // namespace xmlrox
