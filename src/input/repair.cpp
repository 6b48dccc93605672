#include "input/repair.hpp"

#include <unicode/utf16.h>
#include <unicode/utf8.h>

#include <array>
#include <charconv>
#include <cstdint>
#include <utility>

#include "base/enums.hpp"
#include "base/host.hpp"
#include "base/number.hpp"
#include "input/decoding.hpp"
#include "input/html_entities.hpp"
#include "input/xml_text.hpp"

namespace xmlrox {
namespace {

// Enough for a pair of references, or for the name of an entity.
constexpr std::size_t kRepairLookAhead = 1024;
constexpr std::size_t kLongestRepairedDoctype = std::size_t{16} << 20;

// A longer run of bytes that are not UTF-8 is no Western text, and decoding it so gives garbage.
constexpr std::size_t kLongestStrayRun = 4;

enum class Place : std::uint8_t { Outside, Content, Tag, Value, Comment, CData, Instruction };

// For each byte, the places at which it must be looked at, as bits.
constexpr std::array<std::uint8_t, 256> kPlacesOfByte = [] {
  std::array<std::uint8_t, 256> places{};
  for (std::size_t byte = 0; byte < places.size(); ++byte) {
    const bool is_space = byte == '\t' || byte == '\n' || byte == '\r';
    places.at(byte) = (byte < ' ' && !is_space) || byte >= 0x80 ? UINT8_MAX : 0;
  }
  const auto add = [&](Place place, std::string_view bytes) {
    for (const char byte : bytes) {
      places.at(static_cast<std::size_t>(byte)) |= 1U << static_cast<unsigned>(place);
    }
  };
  add(Place::Content, "<&");
  add(Place::Tag, "/>\"'");
  add(Place::Value, "&\"'");
  add(Place::Comment, "-");
  add(Place::CData, "]");
  add(Place::Instruction, "?");
  return places;
}();

bool is_allowed_character(std::uint32_t code) {
  return code < ' ' ? is_xml_space(static_cast<char>(code))
                    : !U_IS_SURROGATE(code) && code != 0xFFFE && code != 0xFFFF && code <= 0x10FFFF;
}

std::string as_utf8(std::uint32_t code) {
  std::array<char, U8_MAX_LENGTH> bytes{};
  std::size_t size = 0;
  U8_APPEND_UNSAFE(bytes, size, code);
  return {bytes.data(), size};
}

std::uint32_t from_windows_1252(unsigned char byte) {
  constexpr std::u16string_view kFrom128 =
      u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(kFrom128.size() == 32);
  return byte < 0xA0 ? kFrom128[byte - 0x80] : byte;
}

// A code point and the bytes that it takes; none if the text does not begin with one.
struct WrittenCode {
  std::uint32_t code = 0;
  std::size_t bytes = 0;
};

WrittenCode leading_reference(std::string_view text) {
  if (!text.starts_with("&#")) {
    return {};
  }
  const bool is_hex = text.starts_with("&#x");
  const std::string_view digits = text.substr(is_hex ? 3 : 2, kRepairLookAhead / 4);
  std::uint32_t code = UINT32_MAX;  // which stays if the number is too large
  const char* end = std::from_chars(digits.begin(), digits.end(), code, is_hex ? 16 : 10).ptr;
  if (end == digits.begin() || end == digits.end() || *end != ';') {
    return {};
  }
  return {code, static_cast<std::size_t>(end + 1 - text.data())};
}

// Surrogates count too: Java and MySQL write a pair as two characters.
WrittenCode leading_character(std::string_view text) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  const auto size = static_cast<std::int32_t>(std::min<std::size_t>(text.size(), U8_MAX_LENGTH));
  if (size >= 3 && bytes[0] == 0xED && U8_IS_TRAIL(bytes[1]) && U8_IS_TRAIL(bytes[2])) {
    return {0xD000U | (bytes[1] & 0x3FU) << 6U | (bytes[2] & 0x3FU), 3};
  }
  std::int32_t length = 0;
  UChar32 code = -1;
  if (size > 0) {
    U8_NEXT(bytes, length, size, code);
  }
  return code < 0 ? WrittenCode{}
                  : WrittenCode{static_cast<std::uint32_t>(code), static_cast<std::size_t>(length)};
}

class Repairer final : public ByteSource {
 public:
  Repairer(ByteStream text, RepairContext context)
      : input_(std::move(text)), context_(std::move(context)) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    while (sent_ == output_.size() && input_.refill()) {
      output_.clear();
      sent_ = 0;
      mend_window();
    }
    const std::size_t count = output_.copy(buffer, capacity, sent_);
    sent_ += count;
    return count;
  }

 private:
  void mend_window() {
    check_interrupts();
    window_ = input_.peek(kHeadBytes).substr(0, kStreamChunkBytes);
    const std::size_t end = window_.size() - (window_.size() < kHeadBytes ? 0 : kRepairLookAhead);
    at_ = copied_ = 0;
    if (std::exchange(is_at_start_, false)) {
      drop_noise(noise_before_declaration(window_));
    }
    while (at_ < end && !(place_ == Place::Outside && rest().starts_with(kDoctypeOpen))) {
      if (place_ == Place::Outside) {
        mend_outside(end);
      } else {
        mend_markup(end);
      }
    }
    const bool is_at_doctype = at_ < end;
    end_window();
    if (is_at_doctype) {
      mend_doctype();
    }
  }

  void end_window() {
    output_.append(window_.substr(copied_, at_ - copied_));
    position_ = position_after(window_.substr(0, at_), position_);
    input_.unread.remove_prefix(at_);
    at_ = copied_ = 0;
  }

  std::string_view rest() const { return window_.substr(at_); }

  void note(RepairKind kind) {
    context_.log.add(kind, [&] { return position_after(window_.substr(0, at_), position_); });
  }

  void substitute(std::size_t bytes, std::string_view text) {
    output_.append(window_.substr(copied_, at_ - copied_)).append(text);
    copied_ = at_ += bytes;
  }

  void replace(RepairKind kind, std::size_t bytes, std::string_view text) {
    note(kind);
    substitute(bytes, text);
  }

  void enter(Place place, std::size_t bytes) {
    place_ = place;
    at_ += bytes;
  }

  Place between_tags() const { return depth_ == 0 ? Place::Outside : Place::Content; }

  void drop_noise(std::size_t bytes) {
    if (bytes > 0) {
      if (!std::exchange(is_in_noise_, true)) {
        note(has_had_root_ ? RepairKind::TextAfter : RepairKind::TextBefore);
      }
      substitute(bytes, std::string(std::ranges::count(rest().substr(0, bytes), '\n'), '\n'));
    }
  }

  void mend_outside(std::size_t end) {
    const std::string_view text = rest();
    if (is_xml_space(text.front())) {
      ++at_;
    } else if (text.starts_with(kUtf8Mark)) {
      substitute(kUtf8Mark.size(), "");
    } else if (text.front() != '<') {
      drop_noise(std::min(text.find('<'), end - at_));
    } else {
      is_in_noise_ = false;
      if (begins_with_start_tag(text)) {
        constexpr std::size_t kComparedBytes = 8;
        root_start_ = leading_name(text.substr(1, kComparedBytes));
        has_had_root_ = true;
      }
      place_ = Place::Content;  // where all but a tag, comment or instruction is the parser's error
      begin_markup(text);
    }
  }

  // The root ends when the tags that begin as its name does are balanced, so no other is read.
  void begin_markup(std::string_view text) {
    const char second = text.size() > 1 ? text[1] : '\0';
    if (second == '?') {
      enter(Place::Instruction, 2);
    } else if (second == '!' && text.starts_with("<!--")) {
      enter(Place::Comment, 4);
    } else if (second == '!' && text.starts_with("<![CDATA[")) {
      enter(Place::CData, 9);
    } else if (const std::string_view name = text.substr(second == '/' ? 2 : 1);
               !name.empty() && name.front() == root_start_.front() &&
               name.starts_with(root_start_)) {
      is_end_tag_ = second == '/';
      enter(Place::Tag, is_end_tag_ ? 2 : 1);
    } else {
      ++at_;
    }
  }

  void end_tag(int change_of_depth, std::size_t bytes) {
    depth_ = std::max<std::int64_t>(depth_ + change_of_depth, 0);
    if (depth_ == 0) {
      internal_entities_.clear();
    }
    enter(between_tags(), bytes);
  }

  void mend_markup(std::size_t end) {
    const unsigned place = 1U << static_cast<unsigned>(place_);
    const auto* bytes = reinterpret_cast<const unsigned char*>(window_.data());
    const auto places = [&](std::size_t index) { return kPlacesOfByte[bytes[index]]; };
    std::size_t at = at_;
    while (at + 4 <= end &&
           ((places(at) | places(at + 1) | places(at + 2) | places(at + 3)) & place) == 0) {
      at += 4;
    }
    while (at < end && (places(at) & place) == 0) {
      ++at;
    }
    at_ = at;
    if (at < end) {
      mend_byte(rest());
    }
  }

  void mend_byte(std::string_view text) {
    const auto leave_at = [&](std::string_view close) {
      const bool closes = text.starts_with(close);
      enter(closes ? between_tags() : place_, closes ? close.size() : 1);
    };
    switch (text.front()) {
      case '<':
        return begin_markup(text);
      case '&':
        return mend_ampersand(text);
      case '/':
        return text.starts_with("/>") ? end_tag(0, 2) : enter(place_, 1);
      case '>':
        return end_tag(is_end_tag_ ? -1 : 1, 1);
      case '"':
      case '\'':
        if (place_ == Place::Tag) {
          quote_ = text.front();
          return enter(Place::Value, 1);
        }
        return enter(text.front() == quote_ ? Place::Tag : Place::Value, 1);
      case '-':
        return leave_at("-->");
      case ']':
        return leave_at("]]>");
      case '?':
        return leave_at("?>");
      default:
        return mend_character(text);
    }
  }

  // `read_code` reads a character, or a reference to one.
  void mend_code(WrittenCode first, WrittenCode (*read_code)(std::string_view)) {
    if (is_allowed_character(first.code)) {
      at_ += first.bytes;
    } else if (const WrittenCode second = read_code(rest().substr(first.bytes));
               U16_IS_LEAD(first.code) && U16_IS_TRAIL(second.code)) {
      replace(RepairKind::SurrogatePair, first.bytes + second.bytes,
              as_utf8(U16_GET_SUPPLEMENTARY(first.code, second.code)));
    } else {
      const bool parts_words = first.code == '\v' || first.code == '\f';
      replace(RepairKind::ForbiddenCharacter, first.bytes, parts_words ? " " : "");
    }
  }

  void mend_character(std::string_view text) {
    if (const WrittenCode character = leading_character(text); character.bytes > 0) {
      mend_code(character, leading_character);
    } else if (context_.is_transcoded) {
      replace(RepairKind::StrayBytes, 1, "");
    } else {
      mend_stray_bytes(text);
    }
  }

  // In a double-byte encoding some pairs happen to be UTF-8, so they don't end the run.
  void mend_stray_bytes(std::string_view text) {
    std::size_t stray = 0;
    std::size_t run = 0;
    while (run < std::min(text.size(), kRepairLookAhead / 2) && (text[run] & 0x80) != 0) {
      const std::size_t bytes = leading_character(text.substr(run)).bytes;
      stray += bytes == 0 ? 1 : 0;
      run += std::max<std::size_t>(bytes, 1);
    }
    if (stray > kLongestStrayRun) {
      at_ += run;
    } else {
      replace(RepairKind::StrayBytes, 1,
              as_utf8(from_windows_1252(static_cast<unsigned char>(text.front()))));
    }
  }

  bool is_declared(std::string_view name) const {
    return is_any_of(name, "amp", "lt", "gt", "quot", "apos") ||
           internal_entities_.contains(name) || context_.is_declared_externally(name);
  }

  void mend_ampersand(std::string_view text) {
    if (const WrittenCode reference = leading_reference(text); reference.bytes > 0) {
      mend_code(reference, leading_reference);
      return;
    }
    const std::string_view name = leading_name(text.substr(1, kRepairLookAhead / 2));
    const bool is_reference = !name.empty() && text.substr(1 + name.size()).starts_with(';');
    if (is_reference && is_declared(name)) {
      at_ += name.size() + 2;
    } else if (const std::string characters = is_reference ? html_entity_references(name) : "";
               !characters.empty()) {
      replace(RepairKind::HtmlEntity, name.size() + 2, characters);
    } else {
      replace(RepairKind::BareAmpersand, 1, "&amp;");
    }
  }

  void mend_doctype() {
    is_in_noise_ = false;
    std::optional<DoctypeText> doctype;
    bool is_all_there = false;
    for (std::size_t bytes = kHeadBytes; !doctype && !is_all_there; bytes *= 2) {
      window_ = input_.peek(bytes).substr(0, bytes);
      is_all_there = window_.size() < bytes || bytes >= kLongestRepairedDoctype;
      doctype = scan_doctype(window_, is_all_there);
    }
    if (!doctype) {
      enter(Place::Content, kDoctypeOpen.size());
    } else if (context_.is_sound_doctype(doctype->whole)) {
      internal_entities_ = declared_entities(doctype->whole);
      at_ = doctype->whole.size();
    } else {
      const std::string salvaged = salvage_doctype(*doctype, context_.is_sound_doctype);
      internal_entities_ = declared_entities(salvaged);
      replace(RepairKind::BrokenDtd, doctype->whole.size(), salvaged);
    }
    end_window();
  }

  ByteStream input_;
  RepairContext context_;
  EntityNames internal_entities_;

  std::string_view window_;         // of the input
  TextPosition position_ = {1, 1};  // of its start
  std::size_t at_ = 0;
  std::size_t copied_ = 0;  // up to here it is in the output
  std::string output_;
  std::size_t sent_ = 0;

  Place place_ = Place::Outside;
  std::string root_start_ = "<";  // the first bytes of its name; no name has these
  std::int64_t depth_ = 0;
  char quote_ = '"';
  bool is_end_tag_ = false;
  bool is_at_start_ = true;
  bool is_in_noise_ = false;
  bool has_had_root_ = false;
};

}  // namespace

ByteStream repair_text(ByteStream text, RepairContext context) {
  return ByteStream(std::make_unique<Repairer>(std::move(text), std::move(context)));
}

}  // namespace xmlrox
