#include "xdm/serialize_xml.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "base/host.hpp"
#include "xdm/serialize.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kUsualDepth = 16;
constexpr std::size_t kLargeOutputBytes = std::size_t{1} << 20;
constexpr std::size_t kEscapeLanes = 16;
constexpr std::size_t kEscapeSliceBytes = 4096;
constexpr std::size_t kLongestEscape = 6;  // "&quot;"

using EscapeLanes = signed char __attribute__((vector_size(kEscapeLanes)));

template <bool InAttribute>
bool any_needs_escape(const char* bytes) {
  EscapeLanes lanes;
  std::memcpy(&lanes, bytes, sizeof lanes);
  auto found = (lanes == '<') | (lanes == '>') | (lanes == '&') | (lanes == '\r');
  if constexpr (InAttribute) {
    found |= (lanes == '"') | (lanes == '\n') | (lanes == '\t');
  }
  const auto halves = std::bit_cast<std::array<std::uint64_t, 2>>(found);
  return (halves[0] | halves[1]) != 0;
}

char* copy_to(char* out, std::string_view text) {
  return std::copy(text.begin(), text.end(), out);
}

template <bool InAttribute>
char* escape_byte(char c, char* out) {
  if (static_cast<unsigned char>(c) <= '>') {
    switch (c) {
      case '<':
        return copy_to(out, "&lt;");
      case '>':
        return copy_to(out, "&gt;");
      case '&':
        return copy_to(out, "&amp;");
      case '\r':
        return copy_to(out, "&#xD;");
      case '"':
        return copy_to(out, InAttribute ? "&quot;" : "\"");
      case '\n':
        return copy_to(out, InAttribute ? "&#xA;" : "\n");
      case '\t':
        return copy_to(out, InAttribute ? "&#x9;" : "\t");
      default:
        break;
    }
  }
  *out = c;
  return out + 1;
}

// Of one to two words, by two that may overlap. False when a byte needs an escape.
template <bool InAttribute, std::size_t WordBytes>
bool copy_if_plain(std::string_view text, char* out) {
  std::array<char, kEscapeLanes> bytes = {};
  const std::size_t tail = text.size() - WordBytes;
  std::memcpy(bytes.data(), text.data(), WordBytes);
  std::memcpy(bytes.data() + WordBytes, text.data() + tail, WordBytes);
  std::memcpy(out, bytes.data(), WordBytes);
  std::memcpy(out + tail, bytes.data() + WordBytes, WordBytes);
  return !any_needs_escape<InAttribute>(bytes.data());
}

template <bool InAttribute>
char* escape_slice(std::string_view text, char* out) {
  while (!text.empty()) {
    if (text.size() >= kEscapeLanes && !any_needs_escape<InAttribute>(text.data())) {
      std::memcpy(out, text.data(), kEscapeLanes);
      out += kEscapeLanes;
      text.remove_prefix(kEscapeLanes);
      continue;
    }
    const std::size_t count = std::min(text.size(), kEscapeLanes);
    if (count >= 4 && count < kEscapeLanes &&
        (count >= 8 ? copy_if_plain<InAttribute, 8>(text, out)
                    : copy_if_plain<InAttribute, 4>(text, out))) {
      return out + count;
    }
    for (std::size_t i = 0; i < count; ++i) {
      out = escape_byte<InAttribute>(text[i], out);
    }
    text.remove_prefix(count);
  }
  return out;
}

// Adds declarations to the first element that passes.
class InheritingSink final : public NodeSink {
 public:
  InheritingSink(NodeSink& sink, std::vector<const Name*> inherited)
      : sink_(sink), inherited_(std::move(inherited)) {}

  void start_element(const NameView& name) override {
    sink_.start_element(name);
    for (const Name* declaration : inherited_) {
      sink_.declare_namespace(declaration->local, declaration->uri);
    }
    inherited_.clear();
  }

  void start_document(std::string_view uri) override { sink_.start_document(uri); }
  void end_document() override { sink_.end_document(); }
  void end_element() override { sink_.end_element(); }
  void declare_namespace(std::string_view prefix, std::string_view uri) override {
    sink_.declare_namespace(prefix, uri);
  }
  void attribute(const NameView& name, std::string_view value) override {
    sink_.attribute(name, value);
  }
  void text(std::string_view piece) override { sink_.text(piece); }
  void comment(std::string_view value) override { sink_.comment(value); }
  void processing_instruction(std::string_view target, std::string_view value) override {
    sink_.processing_instruction(target, value);
  }

 private:
  NodeSink& sink_;
  std::vector<const Name*> inherited_;
};

}  // namespace

void XmlWriter::grow(std::size_t bytes) {
  constexpr std::size_t kLeastSlack = 192;
  constexpr std::size_t kMostSlack = std::size_t{32} << 10;
  const std::size_t size = size_ + bytes + std::clamp(size_ - first_, kLeastSlack, kMostSlack);
  check_interrupts();
  // A large string grows to just over a power of two. One of 1 GB, the most that a value holds, is
  // then copied from one of half that, whatever size the doubling began with.
  if (size > out_.capacity() && size > kLargeOutputBytes) {
    constexpr std::size_t kMargin = 2 * kMostSlack;
    std::string larger;
    larger.reserve(std::bit_ceil(size - kMargin) + kMargin);
    out_ = std::move(larger.append(out_));
  }
  out_.resize(size);
}

inline void XmlWriter::put(std::string_view text) {
  copy_to(room_for(text.size()), text);
  size_ += text.size();
}

inline void XmlWriter::put_name(char before, const NameView& name) {
  char* out = room_for(name.prefix.size() + name.local.size() + 2);
  *out++ = before;
  if (!name.prefix.empty()) {
    out = copy_to(out, name.prefix);
    *out++ = ':';
  }
  size_ = static_cast<std::size_t>(copy_to(out, name.local) - out_.data());
}

template <bool InAttribute>
void XmlWriter::put_escaped(std::string_view text) {
  while (!text.empty()) {
    const std::string_view slice = text.substr(0, kEscapeSliceBytes);
    const char* end = escape_slice<InAttribute>(slice, room_for(slice.size() * kLongestEscape));
    size_ = static_cast<std::size_t>(end - out_.data());
    text.remove_prefix(slice.size());
  }
}

void XmlWriter::put_attribute_value(std::string_view value) {
  put("=\"");
  put_escaped<true>(value);
  put("\"");
}

inline void XmlWriter::declare_own_namespace() {
  if (undeclared_name_) [[unlikely]] {
    declare_namespace(undeclared_name_->prefix, undeclared_name_->uri);
    undeclared_name_.reset();
  }
}

inline void XmlWriter::close_start_tag() {
  if (in_start_tag_) {
    declare_own_namespace();
    put(">");
    in_start_tag_ = false;
  }
}

void XmlWriter::start_element(const NameView& name) {
  close_start_tag();
  if (open_names_.capacity() == 0) {
    open_names_.reserve(kUsualDepth);
  }
  const std::size_t offset = size_ + 1;
  put_name('<', name);
  open_names_.push_back({offset, size_ - offset});
  if (!namespaces_.has(name.prefix, name.uri)) {
    undeclared_name_ = Name{std::string(name.uri), {}, std::string(name.prefix)};
  }
  in_start_tag_ = true;
}

void XmlWriter::end_element() {
  if (in_start_tag_) {
    declare_own_namespace();
    put("/>");
    in_start_tag_ = false;
  } else {
    const OpenName name = open_names_.back();
    char* out = copy_to(room_for(name.size + 3), "</");
    *copy_to(out, {out_.data() + name.offset, name.size}) = '>';
    size_ += name.size + 3;
  }
  namespaces_.leave(open_names_.size());
  open_names_.pop_back();
}

void XmlWriter::declare_namespace(std::string_view prefix, std::string_view uri) {
  if (namespaces_.declare(prefix, uri, open_names_.size())) {
    put(prefix.empty() ? " xmlns" : " xmlns:");
    put(prefix);
    put_attribute_value(uri);
  }
}

void XmlWriter::attribute(const NameView& name, std::string_view value) {
  declare_own_namespace();
  if (!name.prefix.empty()) {
    declare_namespace(name.prefix, name.uri);
  }
  put_name(' ', name);
  put_attribute_value(value);
}

void XmlWriter::text(std::string_view piece) {
  if (!piece.empty()) {
    close_start_tag();
    put_escaped<false>(piece);
  }
}

void XmlWriter::markup(std::string_view xml) {
  close_start_tag();
  put(xml);
}

void XmlWriter::comment(std::string_view value) {
  close_start_tag();
  put("<!--");
  put(value);
  put("-->");
}

void XmlWriter::processing_instruction(std::string_view target, std::string_view value) {
  close_start_tag();
  put("<?");
  put(target);
  put(value.empty() ? "" : " ");
  put(value);
  put("?>");
}

void replay_with_namespaces(const Tree& tree, Pre pre, NodeSink& sink) {
  std::vector<const Name*> inherited;
  if (tree.node(pre).kind == NodeKind::Element) {
    for (const Pre declaration : namespaces_in_scope(tree, pre)) {
      if (declaration < pre) {
        inherited.push_back(tree.node(declaration).name);
      }
    }
  }
  if (inherited.empty()) {
    tree.replay(pre, sink);
  } else {
    InheritingSink inheriting(sink, std::move(inherited));
    tree.replay(pre, inheriting);
  }
}

void serialize_node(const Tree& tree, Pre pre, std::string& out) {
  XmlWriter writer(out);
  if (is_attached(tree.node(pre).kind)) {
    std::string scratch;
    writer.text(tree.value(pre, scratch));
  } else {
    replay_with_namespaces(tree, pre, writer);
  }
}

void serialize_text(std::string_view text, std::string& out) {
  XmlWriter(out).text(text);
}

}  // namespace xmlrox
