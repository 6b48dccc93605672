#include "shred/refusals.hpp"

#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <optional>
#include <string>

#include "base/enums.hpp"
#include "base/number.hpp"
#include "input/decoding.hpp"
#include "shred/document_input.hpp"
#include "shred/sink_feeder.hpp"
#include "shred/xml_limits.hpp"

namespace xmlrox {
namespace {

constexpr std::string_view kRepairHint = R"(A loader mends this with the option {"repair": true}.)";

// At which the parser stands: negative for bytes that are not UTF-8.
std::optional<UChar32> next_character(const xmlParserInput* input) {
  if (input == nullptr || input->cur >= input->end) {
    return std::nullopt;
  }
  const auto size = static_cast<std::int32_t>(std::min<std::ptrdiff_t>(input->end - input->cur, 4));
  std::int32_t offset = 0;
  UChar32 character = 0;
  U8_NEXT(input->cur, offset, size, character);
  return character;
}

// The first line, cut at a character. Later lines hold only byte dumps and excerpts.
std::string first_line_of(std::string_view message) {
  constexpr std::size_t kLongest = 300;
  const auto size = static_cast<std::int32_t>(std::min(message.find('\n'), message.size()));
  const std::int32_t limit = std::min<std::int32_t>(size, kLongest);
  const xmlChar* bytes = xml_chars(message.data());
  std::int32_t end = 0;
  for (std::int32_t next = 0; next < limit; end = next) {
    UChar32 character = 0;
    U8_NEXT(bytes, next, limit, character);
    if (character < 0) {
      break;
    }
  }
  return std::string(message.substr(0, static_cast<std::size_t>(end)));
}

std::string cause_of(LibxmlError& report) {
  const std::string first = first_line_of(view_of(report.str1));
  const std::string second = first_line_of(view_of(report.str2));
  switch (report.code) {
    case XML_ERR_TAG_NAME_MISMATCH:
      if (first == kContentWrapper) {
        return "end tag </" + second + "> has no start tag";
      }
      return second == kContentWrapper
                 ? "element <" + first + "> is not closed"
                 : "end tag </" + second + "> does not match start tag <" + first + ">";
    case XML_ERR_TAG_NOT_FINISHED:
      return first.empty() || first == kContentWrapper
                 ? "the document ends too early"
                 : "the document ends before element <" + first + "> is closed";
    case XML_ERR_DOCUMENT_EMPTY:
      return "the document is empty or does not begin with an element";
    case XML_ERR_DOCUMENT_END:
      return "extra content after the end of the root element";
    case XML_ERR_RESERVED_XML_NAME:
      return "an XML declaration stands after the start of the document";
    case XML_NS_ERR_UNDEFINED_NAMESPACE:
      return "the namespace prefix " + first + " is not declared";
    case XML_ERR_ENTITY_LOOP:
      return "an entity refers to itself";
    default:
      return first_line_of(view_of(report.message));
  }
}

#if LIBXML_VERSION >= 21300
// libxml2 can be the first to notice: it counts the wrapper of content as an element, and it alone
// sees how the entities in an attribute nest.
Error explain_limit(LibxmlError& report) {
  const std::string_view message = view_of(report.message);
  if (message.starts_with("Excessive depth")) {
    return xml_limit_error("levels of nested elements", kMaxXmlDepth);
  }
  if (message.starts_with("Maximum entity nesting")) {
    return xml_limit_error("levels of nested entities", kMaxEntityDepth);
  }
  return {ErrorKind::LimitExceeded, first_line_of(message)};
}
#endif

Error undecodable_bytes_error(std::string_view encoding) {
  Error error(ErrorKind::InvalidDocument, "the bytes are not valid " + std::string(encoding));
  const std::string wider(wider_encoding(encoding));
  const bool is_label_too_narrow = !wider.empty() && encoding != kUtf8Name;
  error.hint = is_label_too_narrow ? "Files with this label are often in " + wider + ". " : "";
  error.hint += "Name the document's encoding with the encoding option";
  error.hint += wider.empty() ? "." : R"(, for example {"encoding": ")" + wider + R"("}.)";
  return error;
}

bool is_about(LibxmlError& report, std::string_view word) {
  return view_of(report.message).find(word) != std::string_view::npos;
}

bool is_bare_ampersand(LibxmlError& report) {
  return is_any_of(report.code, XML_ERR_ENTITYREF_SEMICOL_MISSING, XML_ERR_INVALID_CHARREF,
                   XML_ERR_INVALID_DEC_CHARREF, XML_ERR_INVALID_HEX_CHARREF) ||
         (report.code == XML_ERR_NAME_REQUIRED && is_about(report, "EntityRef"));
}

}  // namespace

bool is_refusal(LibxmlError& report) {
  if (report.domain == XML_FROM_NAMESPACE) {
    // Namespace names are compared as strings, so they need not be valid URIs.
    return report.level >= XML_ERR_ERROR && report.code != XML_WAR_NS_URI;
  }
  return report.level == XML_ERR_FATAL || report.code == XML_ERR_NO_MEMORY ||
         report.code == XML_WAR_UNDECLARED_ENTITY;
}

void add_repair_hint(Error& error) {
  error.hint.append(error.hint.empty() ? "" : " ").append(kRepairHint);
}

void remove_repair_hint(Error& error) {
  if (error.hint.ends_with(kRepairHint)) {
    error.hint.resize(error.hint.size() - std::min(error.hint.size(), kRepairHint.size() + 1));
  }
}

Error forbidden_character_error(std::uint32_t code) {
  std::array<char, 16> name{};
  std::snprintf(name.data(), name.size(), "U+%04X", code);
  Error error(ErrorKind::InvalidDocument, "the document holds ");
  if (code == 0) {
    error.message += "a zero byte";
  } else if (U_IS_SURROGATE(code)) {
    error.message.append(name.data()).append(", half of a surrogate pair, which XML forbids");
  } else {
    error.message.append("the character ").append(name.data()).append(", which XML forbids");
  }
  add_repair_hint(error);
  return error;
}

Error explain_refusal(LibxmlError& report, const xmlParserCtxt& context,
                      std::string_view encoding) {
  if (report.code == XML_ERR_NO_MEMORY) {
    return {ErrorKind::OutOfMemory, "out of memory while parsing XML"};
  }
#if LIBXML_VERSION >= 21300
  if (report.code == XML_ERR_RESOURCE_LIMIT) {
    return explain_limit(report);
  }
#endif
  if (report.code == XML_ERR_INVALID_CHAR && is_about(report, "CharRef")) {
    return forbidden_character_error(static_cast<std::uint32_t>(report.int1));
  }
  const std::optional<UChar32> next = next_character(context.input);
  if (next && *next < 0) {
    return undecodable_bytes_error(encoding);
  }
  if (next && ((*next < ' ' && !is_xml_space(static_cast<char>(*next))) ||
               is_any_of(*next, 0xFFFE, 0xFFFF))) {
    return forbidden_character_error(static_cast<std::uint32_t>(*next));
  }
  Error error(ErrorKind::InvalidDocument, cause_of(report));
  const bool is_in_dtd = context.inSubset == 1 && report.code != XML_ERR_ENTITY_LOOP;
  const bool is_stray_text =
      is_any_of(report.code, XML_ERR_DOCUMENT_EMPTY, XML_ERR_DOCUMENT_END) && next && *next != '<';
  if (is_bare_ampersand(report)) {
    error.message = R"(an "&" begins no reference to an entity or a character)";
    error.hint = R"(In text and attribute values, write "&" as "&amp;".)";
  } else if (report.code == XML_ERR_NAME_REQUIRED && context.inSubset == 0) {
    error.hint = R"(In text and attribute values, write "<" as "&lt;".)";
  }
  if (is_in_dtd) {
    error.message = "the DOCTYPE is broken: " + error.message;
  }
  if (is_bare_ampersand(report) || is_in_dtd || is_stray_text ||
      is_any_of(report.code, XML_NS_ERR_UNDEFINED_NAMESPACE, XML_ERR_RESERVED_XML_NAME)) {
    add_repair_hint(error);
  }
  return error;
}

}  // namespace xmlrox
