// Finds a document's encoding (XML 1.0, appendix F) and converts it to UTF-8. The bytes outrank
// the label, since editors and string writers often re-encode a file without changing it.
#include "input/decoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "base/error.hpp"
#include "base/number.hpp"
#include "input/xml_text.hpp"

namespace xmlrox {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kEbcdicDeclaration = "\x4C\x6F\xA7\x94";
constexpr std::size_t kLongestCharacter = 4;

class IconvToUtf8 {
 public:
  explicit IconvToUtf8(const std::string& encoding)
      : converter_(iconv_open("UTF-8", encoding.c_str())) {}
  IconvToUtf8(const IconvToUtf8&) = delete;
  IconvToUtf8& operator=(const IconvToUtf8&) = delete;
  ~IconvToUtf8() {
    if (is_known()) {
      iconv_close(converter_);
    }
  }

  bool is_known() const { return reinterpret_cast<std::intptr_t>(converter_) != -1; }

  // Removes from `bytes` what it converts. Returns why it stopped, as an errno, or zero.
  int convert(std::string_view& bytes, char*& out, std::size_t& room) {
    char* in = const_cast<char*>(bytes.data());  // NOLINT(*-const-cast): iconv only reads it
    std::size_t left = bytes.size();
    const bool stopped = iconv(converter_, &in, &left, &out, &room) == static_cast<std::size_t>(-1);
    bytes.remove_prefix(bytes.size() - left);
    return stopped ? errno : 0;
  }

  void flush(char*& out, std::size_t& room) { iconv(converter_, nullptr, nullptr, &out, &room); }

 private:
  iconv_t converter_;
};

class Transcoder final : public ByteSource {
 public:
  Transcoder(ByteStream bytes, const std::string& encoding, bool is_lenient)
      : bytes_(std::move(bytes)), converter_(encoding), is_lenient_(is_lenient) {
    if (!converter_.is_known()) {
      fail(ErrorKind::InvalidDocument, "unknown encoding \"" + encoding + "\"",
           "Name the encoding with the encoding option, for example \"windows-1252\".");
    }
    if (const std::string_view wider = wider_encoding(encoding); is_lenient && !wider.empty()) {
      wider_.emplace(std::string(wider));
    }
    unit_bytes_ = encoding.starts_with("UTF-16") ? 2 : (encoding.starts_with("UTF-32") ? 4 : 1);
  }

  std::size_t read(char* buffer, std::size_t capacity) override {
    constexpr std::size_t kLookAhead = 16;  // more than any character or shift sequence
    constexpr std::size_t kRoomForStray = 1 + kLongestCharacter;
    char* out = buffer;
    std::size_t room = capacity - kRoomForStray;
    while (out == buffer && !ended_) {
      const bool is_last = bytes_.peek(kLookAhead).size() < kLookAhead;
      const int cause = bytes_.refill() ? converter_.convert(bytes_.unread, out, room) : 0;
      if (cause == EILSEQ || (cause == EINVAL && is_last)) {
        *out++ = kNeverUtf8;
        ended_ = !is_lenient_;
        if (is_lenient_) {
          convert_stray(out);
        }
      } else if (is_last && out == buffer && cause == 0) {
        converter_.flush(out, room);
        ended_ = true;
      }
    }
    return static_cast<std::size_t>(out - buffer);
  }

 private:
  void convert_stray(char*& out) {
    const std::string_view next = bytes_.peek(kLongestCharacter).substr(0, kLongestCharacter);
    for (std::size_t size = 1; wider_ && wider_->is_known() && size <= next.size(); ++size) {
      std::string_view character = next.substr(0, size);
      std::size_t room = kLongestCharacter;
      if (wider_->convert(character, out, room) == 0) {
        bytes_.unread.remove_prefix(size);
        return;
      }
    }
    out += "\uFFFD"sv.copy(out, kLongestCharacter);
    bytes_.unread.remove_prefix(std::min(unit_bytes_, next.size()));
  }

  ByteStream bytes_;
  IconvToUtf8 converter_;
  std::optional<IconvToUtf8> wider_;
  std::size_t unit_bytes_;
  bool is_lenient_;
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

std::string encoding_key(std::string_view label) {
  std::string key;
  for (const char c : label) {
    if (c != '-' && c != '_') {
      key += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
  }
  return key;
}

// The name that iconv knows, for bytes that are known not to be UTF-16 or UTF-32.
std::string narrow_encoding(std::string_view label) {
  const std::string key = encoding_key(label);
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

}  // namespace

std::string labelled_encoding(std::string_view head) {
  const std::string_view label = declared_encoding(head);
  return is_encoding_name(label) ? narrow_encoding(label) : "";
}

bool is_same_encoding(std::string_view one, std::string_view other) {
  return encoding_key(one) == encoding_key(other);
}

std::string_view wider_encoding(std::string_view encoding) {
  using Widening = std::pair<std::string_view, std::string_view>;
  static constexpr auto kWidenings = std::to_array<Widening>({
      {"utf8", "windows-1252"},
      {"gb2312", "GB18030"},
      {"euccn", "GB18030"},
      {"gbk", "GB18030"},
      {"cp936", "GB18030"},
      {"shiftjis", "CP932"},
      {"sjis", "CP932"},
      {"eucjp", "EUC-JISX0213"},
      {"euckr", "CP949"},
      {"big5", "BIG5-HKSCS"},
      {"tis620", "CP874"},
      {"iso885911", "CP874"},
      {"usascii", kUtf8Name},
      {"ascii", kUtf8Name},
  });
  const auto* found = std::ranges::find(kWidenings, encoding_key(encoding), &Widening::first);
  return found == kWidenings.end() ? "" : found->second;
}

Encoding find_encoding(std::string_view head, const std::optional<std::string>& forced,
                       bool is_lenient) {
  if (forced && !is_encoding_name(*forced)) {
    fail(ErrorKind::InvalidArgument, "\"" + *forced + "\" is not the name of an encoding");
  }
  if (const std::string_view evident = evident_encoding(head); !evident.empty()) {
    return {std::string(evident)};
  }
  if (forced) {
    return {narrow_encoding(*forced)};
  }
  if (head.starts_with(kEbcdicDeclaration)) {
    const ByteStream readable(std::make_unique<Transcoder>(ByteStream(head), "IBM037", false));
    const std::string_view label = declared_encoding(readable.unread);
    return {is_encoding_name(label) ? std::string(label) : "IBM037", true};
  }
  const std::string label =
      labelled_encoding(head.substr(is_lenient ? noise_before_declaration(head) : 0));
  return {label.empty() ? std::string(kUtf8Name) : label, true};
}

ByteStream decode(ByteStream bytes, const std::string& encoding, bool is_lenient) {
  if (encoding != kUtf8Name) {
    bytes = ByteStream(std::make_unique<Transcoder>(std::move(bytes), encoding, is_lenient));
  }
  while (bytes.unread.starts_with(kUtf8Mark)) {
    bytes.unread.remove_prefix(kUtf8Mark.size());
  }
  return bytes;
}

}  // namespace xmlrox
