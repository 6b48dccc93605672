#include "shred/document_input.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

#include "base/host.hpp"

namespace xmlrox {
namespace {

TextPosition position_after(std::string_view text) {
  const std::size_t line_start = text.rfind('\n') + 1;
  return {static_cast<std::uint32_t>(std::ranges::count(text, '\n') + 1),
          static_cast<std::uint32_t>(text.size() - line_start + 1)};
}

// Also true when a comment or processing instruction runs past the end of `head`.
bool may_have_doctype(std::string_view head) {
  for (;;) {
    check_interrupts();
    head = without_leading_space(head);
    const bool is_comment = head.starts_with("<!--");
    if (!is_comment && !head.starts_with("<?")) {
      return head.starts_with("<!DOCTYPE");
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

DocumentInput::DocumentInput(ByteStream bytes, const ParseOptions& options)
    : body_(decode(decompress(std::move(bytes)), options.encoding, encoding_)) {
  std::string_view& head = body_.unread;
  const std::string_view trimmed = without_leading_space(head);
  const std::string_view declaration = leading_declaration(trimmed);
  if (!declaration.empty()) {
    skipped_to_ = position_after(head.substr(0, head.size() - trimmed.size()));
    head = trimmed;
  }
  if (may_have_doctype(head)) {
    line_ends_.emplace();
    return;
  }
  if (!options.dtd && !options.allow_content) {
    return;
  }
  opening_ = declaration;
  head.remove_prefix(declaration.size());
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
  added_at_ = position_after(declaration);
  added_bytes_ = opening_.size() - declaration.size();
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
  return size;
}

TextPosition DocumentInput::original_position(TextPosition position) const {
  if (position.line == added_at_.line && position.column >= added_at_.column + added_bytes_) {
    position.column -= static_cast<std::uint32_t>(added_bytes_);
  }
  if (position.line == 1) {
    position.column += skipped_to_.column - 1;
  }
  position.line += skipped_to_.line - 1;
  return position;
}

}  // namespace xmlrox
