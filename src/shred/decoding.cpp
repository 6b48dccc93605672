// Finds a document's encoding (XML 1.0, appendix F) and converts it to UTF-8. The bytes outrank
// the label, since editors and string writers often re-encode a file without changing it.
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "base/error.hpp"
#include "base/number.hpp"
#include "shred/byte_stream.hpp"

namespace xmlrox {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kUtf8Name = "UTF-8";
constexpr std::string_view kEbcdicDeclaration = "\x4C\x6F\xA7\x94";
constexpr char kNeverUtf8 = '\xFF';

class Transcoder final : public ByteSource {
 public:
  Transcoder(ByteStream bytes, const std::string& encoding)
      : bytes_(std::move(bytes)), converter_(iconv_open("UTF-8", encoding.c_str())) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
      fail(ErrorKind::InvalidDocument, "unknown encoding \"" + encoding + "\"",
           "Name the encoding with the encoding option, for example \"windows-1252\".");
    }
  }
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;
  ~Transcoder() override { iconv_close(converter_); }

  std::size_t read(char* buffer, std::size_t capacity) override {
    char* out = buffer;
    std::size_t room = capacity - 1;
    while (out == buffer && !ended_) {
      if (!convert(out, room)) {
        *out++ = kNeverUtf8;
        ended_ = true;
      }
    }
    return static_cast<std::size_t>(out - buffer);
  }

 private:
  // False at bytes that the encoding does not allow.
  bool convert(char*& out, std::size_t& room) {
    if (wants_input_) {
      if (!bytes_.refill()) {
        iconv(converter_, nullptr, nullptr, &out, &room);
        ended_ = true;
        return used_ == input_.size();
      }
      const std::string_view more = bytes_.unread.substr(0, kStreamChunkBytes);
      input_.erase(0, std::exchange(used_, 0)).append(more);
      bytes_.unread.remove_prefix(more.size());
    }
    char* in = input_.data() + used_;
    std::size_t left = input_.size() - used_;
    const bool stopped = iconv(converter_, &in, &left, &out, &room) == static_cast<std::size_t>(-1);
    const int cause = stopped ? errno : 0;
    used_ = input_.size() - left;
    wants_input_ = cause != E2BIG;
    return cause != EILSEQ;
  }

  ByteStream bytes_;
  iconv_t converter_;
  std::string input_;  // keeps a character that a chunk's end cuts in two
  std::size_t used_ = 0;
  bool wants_input_ = true;
  bool ended_ = false;
};

// The encoding that a byte order mark or the zeros around a first ASCII character prove.
std::string_view evident_encoding(std::string_view head) {
  using Mark = std::pair<std::string_view, std::string_view>;
  static constexpr std::array<Mark, 5> kMarks = {{{kUtf8Mark, kUtf8Name},
                                                  {"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                  {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                  {"\xFF\xFE", "UTF-16LE"},
                                                  {"\xFE\xFF", "UTF-16BE"}}};
  for (const auto& [mark, name] : kMarks) {
    if (head.starts_with(mark)) {
      return name;
    }
  }
  const auto opens = [](char c) { return c == '<' || is_xml_space(c); };
  if (head.size() >= 4 && opens(head[0]) && head[1] == 0) {
    return head[2] == 0 && head[3] == 0 ? "UTF-32LE" : "UTF-16LE";
  }
  if (head.size() >= 4 && head[0] == 0 && opens(head[1])) {
    return "UTF-16BE";
  }
  return head.size() >= 4 && head.starts_with("\0\0\0"sv) && opens(head[3]) ? "UTF-32BE" : "";
}

// A malformed label is left for the parser to report.
std::string_view declared_encoding(std::string_view head) {
  constexpr std::string_view kKeyword = "encoding";
  const std::string_view declaration = leading_declaration(without_leading_space(head));
  const std::size_t keyword = declaration.find(kKeyword);
  const std::size_t open = declaration.find_first_of("\"'", keyword);
  if (open == std::string_view::npos) {
    return {};
  }
  return declaration.substr(open + 1, declaration.find(declaration[open], open + 1) - open - 1);
}

bool is_encoding_name(std::string_view name) {
  constexpr std::size_t kLongest = 64;
  return !name.empty() && name.size() <= kLongest && std::ranges::all_of(name, [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-' ||
           c == '_' || c == '.';
  });
}

// The name that iconv knows, for bytes that are known not to be UTF-16 or UTF-32.
std::string narrow_encoding(std::string_view label) {
  std::string key;
  for (const char c : label) {
    if (c != '-' && c != '_') {
      key += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
  }
  for (const std::string_view wide : {"utf8", "utf16", "utf32", "ucs", "unicode", "iso10646"}) {
    if (key.starts_with(wide)) {
      return std::string(kUtf8Name);
    }
  }
  if (key.starts_with("win") && !key.starts_with("windows")) {
    return "CP" + key.substr(3);  // as PostgreSQL spells code pages
  }
  using Alias = std::pair<std::string_view, std::string_view>;
  static constexpr std::array<Alias, 5> kAliases = {{{"ksc56011987", "CP949"},
                                                     {"eucjp", "EUC-JP"},
                                                     {"euckr", "EUC-KR"},
                                                     {"euccn", "EUC-CN"},
                                                     {"macroman", "MACINTOSH"}}};
  const auto* alias = std::ranges::find(kAliases, key, &Alias::first);
  return std::string(alias == kAliases.end() ? label : alias->second);
}

std::string find_encoding(std::string_view head, const std::optional<std::string>& forced) {
  if (forced && !is_encoding_name(*forced)) {
    fail(ErrorKind::InvalidArgument, "\"" + *forced + "\" is not the name of an encoding");
  }
  if (const std::string_view evident = evident_encoding(head); !evident.empty()) {
    return std::string(evident);
  }
  if (forced) {
    return narrow_encoding(*forced);
  }
  if (head.starts_with(kEbcdicDeclaration)) {
    const ByteStream readable(std::make_unique<Transcoder>(ByteStream(head), "IBM037"));
    const std::string_view label = declared_encoding(readable.unread);
    return is_encoding_name(label) ? std::string(label) : "IBM037";
  }
  const std::string_view label = declared_encoding(head);
  return is_encoding_name(label) ? narrow_encoding(label) : std::string(kUtf8Name);
}

}  // namespace

std::string_view leading_declaration(std::string_view text) {
  constexpr std::string_view kOpen = "<?xml";
  if (!text.starts_with(kOpen) || text.size() == kOpen.size() ||
      !is_xml_space(text[kOpen.size()])) {
    return {};
  }
  const std::size_t close = text.find("?>");
  return close == std::string_view::npos ? std::string_view() : text.substr(0, close + 2);
}

ByteStream decode(ByteStream bytes, const std::optional<std::string>& forced_encoding,
                  std::string& encoding) {
  encoding = find_encoding(bytes.unread, forced_encoding);
  if (encoding != kUtf8Name) {
    bytes = ByteStream(std::make_unique<Transcoder>(std::move(bytes), encoding));
  }
  while (bytes.unread.starts_with(kUtf8Mark)) {
    bytes.unread.remove_prefix(kUtf8Mark.size());
  }
  return bytes;
}

}  // namespace xmlrox
