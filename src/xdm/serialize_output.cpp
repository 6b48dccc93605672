#include "xdm/serialize_output.hpp"

#include <unicode/ucnv.h>
#include <unicode/uset.h>

#include <utility>

#include "base/error.hpp"
#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

constexpr char32_t kLineSeparator = 0x2028;

std::shared_ptr<USet> repertoire_of(const std::string& encoding) {
  if (ucnv_compareNames(encoding.c_str(), "UTF-8") == 0) {
    return nullptr;
  }
  // ICU would look for a file by a name that is not among its aliases.
  UErrorCode status = U_ZERO_ERROR;
  const char* name = ucnv_getAlias(encoding.c_str(), 0, &status);
  const icu::LocalUConverterPointer converter(name == nullptr ? nullptr : ucnv_open(name, &status));
  std::shared_ptr<USet> repertoire(uset_openEmpty(), uset_close);
  if (converter.isValid() != 0) {
    ucnv_getUnicodeSet(converter.getAlias(), repertoire.get(), UCNV_ROUNDTRIP_SET, &status);
  }
  if (converter.isNull() != 0 || U_FAILURE(status) != 0) {
    fail_query("SESU0007", "unknown output encoding " + quoted_excerpt(encoding));
  }
  return repertoire;
}

bool asks_for_normalization(const std::string& form) {
  if (form != "none" && !normalize_unicode("", form)) {
    fail_query("SESU0011", "unsupported normalization form " + quoted_excerpt(form));
  }
  return form != "none";
}

std::string upper_hex(char32_t value, std::size_t width) {
  std::string digits;
  for (; value != 0 || digits.size() < width; value >>= 4U) {
    digits.insert(digits.begin(), "0123456789ABCDEF"[value & 15U]);
  }
  return digits;
}

std::string character_reference(char32_t codepoint) {
  return "&#x" + upper_hex(codepoint, 1) + ";";
}

// Empty when the character needs no predefined entity.
std::string_view entity_for(char32_t codepoint, std::string_view following, Escaping escaping) {
  const bool in_html_attribute = escaping == Escaping::HtmlAttribute;
  switch (codepoint) {
    case '<':
      return in_html_attribute ? "" : "&lt;";
    case '>':
      return in_html_attribute ? "" : "&gt;";
    case '&':
      return in_html_attribute && following.starts_with('{') ? "" : "&amp;";
    case '"':
      return in_html_attribute || escaping == Escaping::XmlAttribute ? "&quot;" : "";
    default:
      return {};
  }
}

}  // namespace

void append_json_escape(char32_t codepoint, std::string& out) {
  const std::size_t index = codepoint < 0x80
                                ? kJsonEscapedCharacters.find(static_cast<char>(codepoint))
                                : std::string_view::npos;
  if (index != std::string_view::npos) {
    out += {'\\', kJsonEscapeLetters[index]};
  } else if (codepoint > 0xFFFF) {
    out += "\\u" + upper_hex(U16_LEAD(codepoint), 4) + "\\u" + upper_hex(U16_TRAIL(codepoint), 4);
  } else {
    out += "\\u" + upper_hex(codepoint, 4);
  }
}

void JsonLayout::open(char bracket) {
  out_ += bracket;
  ++depth_;
  is_empty_ = true;
}

void JsonLayout::start_member() {
  out_ += std::exchange(is_empty_, false) ? "" : ",";
  start_line();
}

void JsonLayout::close(char bracket) {
  --depth_;
  if (!std::exchange(is_empty_, false)) {
    start_line();
  }
  out_ += bracket;
}

void JsonLayout::start_line() {
  if (indents_) {
    out_ += "\n" + std::string(2 * depth_, ' ');
  }
}

CharacterOutput::CharacterOutput(const SerializationParameters& parameters, std::string& out)
    : parameters_(parameters),
      out_(out),
      repertoire_(repertoire_of(parameters.encoding)),
      normalizes_(asks_for_normalization(parameters.normalization_form)) {}

bool CharacterOutput::can_encode(char32_t codepoint) const {
  return !repertoire_ || uset_contains(repertoire_.get(), static_cast<UChar32>(codepoint)) != 0;
}

void CharacterOutput::markup(std::string_view text) {
  check_interrupts();
  out_ += text;
}

void CharacterOutput::verbatim(std::string_view text) {
  for (std::size_t at = 0; repertoire_ && at < text.size();) {
    check_interrupts();
    if (const char32_t codepoint = next_codepoint(text, at); !can_encode(codepoint)) {
      fail_query("SERE0008", "character U+" + upper_hex(codepoint, 4) + " cannot be written in " +
                                 parameters_.encoding);
    }
  }
  markup(text);
}

void CharacterOutput::characters(std::string_view text, Escaping escaping) {
  std::size_t unwritten = 0;
  for (std::size_t at = 0; !parameters_.character_map.empty() && at < text.size();) {
    check_interrupts();
    const std::size_t start = at;
    const auto mapped = parameters_.character_map.find(next_codepoint(text, at));
    if (mapped != parameters_.character_map.end()) {
      unmapped(text.substr(unwritten, start - unwritten), escaping);
      verbatim(mapped->second);
      unwritten = at;
    }
  }
  unmapped(text.substr(unwritten), escaping);
}

std::string CharacterOutput::normalized(std::string_view text) const {
  return normalizes_ ? *normalize_unicode(text, parameters_.normalization_form) : std::string(text);
}

void CharacterOutput::unmapped(std::string_view text, Escaping escaping) {
  std::string normal;
  if (normalizes_) {
    normal = normalized(text);
    text = normal;
  }
  if (escaping == Escaping::None) {
    return verbatim(text);
  }
  for (std::size_t at = 0; at < text.size();) {
    check_interrupts();
    const char32_t codepoint = next_codepoint(text, at);
    escape(codepoint, text.substr(at), escaping);
  }
}

void CharacterOutput::escape(char32_t codepoint, std::string_view following, Escaping escaping) {
  const bool is_control = is_control_character(codepoint);
  if (escaping == Escaping::Json) {
    return needs_json_escape(codepoint) || !can_encode(codepoint)
               ? append_json_escape(codepoint, out_)
               : append_codepoint(codepoint, out_);
  }
  const bool in_attribute =
      escaping == Escaping::XmlAttribute || escaping == Escaping::HtmlAttribute;
  const bool is_plain_space = !in_attribute && (codepoint == '\n' || codepoint == '\t');
  if (const std::string_view entity = entity_for(codepoint, following, escaping); !entity.empty()) {
    out_ += entity;
  } else if ((is_control && !is_plain_space) || codepoint == kLineSeparator ||
             !can_encode(codepoint)) {
    out_ += character_reference(codepoint);
  } else {
    append_codepoint(codepoint, out_);
  }
}

void CharacterOutput::cdata(std::string_view text) {
  const std::string normal = normalized(text);
  bool is_open = false;
  for (std::size_t at = 0; at < normal.size();) {
    const char32_t codepoint = next_codepoint(normal, at);
    const bool fits = can_encode(codepoint) && codepoint != '\r';
    if (is_open && (!fits || (codepoint == '>' && out_.ends_with("]]")))) {
      markup("]]>");
      is_open = false;
    }
    if (fits) {
      markup(std::exchange(is_open, true) ? "" : "<![CDATA[");
      append_codepoint(codepoint, out_);
    } else {
      markup(character_reference(codepoint));
    }
  }
  markup(is_open ? "]]>" : "");
}

}  // namespace xmlrox
