#include "shred/document_input.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

#include "base/host.hpp"
#include "input/xml_text.hpp"

namespace xmlrox {
namespace {

// `position` in a text that begins at `from`, if that began at `to`.
TextPosition moved_position(TextPosition position, TextPosition from, TextPosition to) {
  return {position.line - from.line + to.line,
          position.line == from.line ? position.column - from.column + to.column : position.column};
}

// Also true when a comment or processing instruction runs past the end of `head`.
bool may_have_doctype(std::string_view head) {
  for (;;) {
    check_interrupts();
    head = without_leading_space(head);
    const bool is_comment = head.starts_with("<!--");
    if (!is_comment && !head.starts_with("<?")) {
      return head.starts_with(kDoctypeOpen);
    }
    const std::string_view close = is_comment ? "-->" : "?>";
    const std::size_t end = head.find(close, is_comment ? 4 : 2);
    if (end == std::string_view::npos) {
      return true;
    }
    head.remove_prefix(end + close.size());
  }
}

}  // namespace

std::size_t LineEndNormalizer::normalize(std::span<char> piece) {
  if (!follows_return_ && std::memchr(piece.data(), '\r', piece.size()) == nullptr) {
    return piece.size();
  }
  std::size_t size = 0;
  for (const char c : piece) {
    if (c != '\n' || !follows_return_) {
      piece[size++] = c == '\r' ? '\n' : c;
    }
    follows_return_ = c == '\r';
  }
  return size;
}

DocumentInput::DocumentInput(ByteStream& text, TextPosition origin, const ParseOptions& options)
    : body_(text), origin_(origin) {
  skip_space_before_declaration();
  body_origin_ = origin_;
  std::string_view& head = body_.unread;
  const bool may_have_entities = may_have_doctype(head);
  keeps_prolog_ = may_have_entities || options.dtd;
  if (may_have_entities) {
    line_ends_.emplace();
    return;
  }
  if (!options.dtd && !options.allow_content) {
    return;
  }
  opening_ = leading_declaration(head);
  head.remove_prefix(opening_.size());
  body_origin_ = position_after(opening_, origin_);
  if (options.dtd) {
    opening_ += "<!DOCTYPE any>";
  }
  if (options.allow_content) {
    static const std::string closing = "</" + std::string(kContentWrapper) + ">";
    opening_.append("<").append(kContentWrapper).append(">");
    unread_closing_ = closing;
    is_wrapped_ = true;
  }
  unread_opening_ = opening_;
  body_start_ = position_after(opening_);
}

DocumentInput::DocumentInput(ByteStream& text, TextPosition origin, std::string_view prolog,
                             std::string_view open_tags)
    : body_(text),
      opening_(std::string(prolog).append(open_tags)),
      unread_opening_(opening_),
      origin_(origin),
      body_origin_(origin),
      body_start_(position_after(opening_)) {
  if (!prolog.empty()) {
    line_ends_.emplace();
  }
}

void DocumentInput::skip_space_before_declaration() {
  std::string_view& head = body_.unread;
  const std::string_view trimmed = without_leading_space(head);
  if (!leading_declaration(trimmed).empty()) {
    origin_ = position_after(head.substr(0, head.size() - trimmed.size()), origin_);
    head = trimmed;
  }
}

void DocumentInput::give_back(std::string_view unparsed) {
  if (line_ends_ && line_ends_->follows_return() && body_.peek(1).starts_with('\n')) {
    body_.unread.remove_prefix(1);
  }
  body_.put_back(unparsed);
}

void DocumentInput::take_prolog(std::size_t unparsed_bytes, std::string& prolog) {
  if (std::exchange(keeps_prolog_, false)) {
    prolog_.resize(prolog_.size() - unparsed_bytes);
    prolog = std::move(prolog_);
  }
}

std::string_view* DocumentInput::next_piece() {
  if (!unread_opening_.empty()) {
    return &unread_opening_;
  }
  if (body_.refill()) {
    return &body_.unread;
  }
  return unread_closing_.empty() ? nullptr : &unread_closing_;
}

std::size_t DocumentInput::read(char* buffer, std::size_t capacity) {
  std::size_t size = 0;
  while (size < capacity) {
    std::string_view* piece = next_piece();
    if (piece == nullptr) {
      break;
    }
    const std::size_t count = std::min(piece->size(), capacity - size);
    std::memcpy(buffer + size, piece->data(), count);
    piece->remove_prefix(count);
    size += line_ends_ ? line_ends_->normalize({buffer + size, count}) : count;
  }
  bytes_read_ += size;
  if (keeps_prolog_) {
    prolog_.append(buffer, size);
  }
  return size;
}

TextPosition DocumentInput::original_position(TextPosition position) const {
  const bool is_in_opening =
      std::pair(position.line, position.column) < std::pair(body_start_.line, body_start_.column);
  return is_in_opening ? moved_position(position, {1, 1}, origin_)
                       : moved_position(position, body_start_, body_origin_);
}

}  // namespace xmlrox
