#include "fulltext/plain_text.hpp"

namespace xmlrox {
namespace {

class PlainTextWriter {
 public:
  explicit PlainTextWriter(char separator) : separator_(separator) {}

  void text(Pre /*pre*/, std::string_view value) {
    const char* previous_end = value.data();
    const char* const end = value.data() + value.size();
    for (std::string_view word = take_word(value); !word.empty(); word = take_word(value)) {
      check_interrupts();
      note_space(word.data() != previous_end);
      if (const char gap = std::exchange(gap_, '\0'); gap != '\0' && !written.empty()) {
        written += gap;
      }
      written += word;
      previous_end = word.data() + word.size();
    }
    note_space(previous_end != end);
  }

  bool minds_end_of_block() const { return gap_ != separator_; }
  void end_block() { gap_ = separator_; }

  std::string written;

 private:
  void note_space(bool is_there) { gap_ = is_there && gap_ == '\0' ? ' ' : gap_; }

  char separator_;
  char gap_ = '\0';  // that comes before the next character
};

}  // namespace

bool has_own_text(const Tree& tree, Pre child, Pre last) {
  std::string scratch;
  while (child <= last) {
    check_interrupts();
    const NodeInfo node = tree.node(child);
    if (node.kind == NodeKind::Text && !trim_space(tree.value(child, scratch)).empty()) {
      return true;
    }
    child = node.last + 1;
  }
  return false;
}

std::string plain_text(const Tree& tree, Pre root, std::span<const Pre> ignored, char separator) {
  PlainTextWriter writer(separator);
  read_text(tree, root, ignored, writer);
  return std::move(writer.written);
}

}  // namespace xmlrox
