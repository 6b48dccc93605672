#include "shred/libxml.hpp"

#include <libxml/globals.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <new>
#include <string>

#include "shred/document_input.hpp"
#include "shred/sink_feeder.hpp"
#include "shred/xml_limits.hpp"

namespace xmlrox {
namespace {

constexpr int kMostNamesKept = 4096;
constexpr std::size_t kMostNameBytesKept = std::size_t{256} << 10;

bool stands_at_invalid_utf8(const xmlParserInput& input) {
  const auto size = static_cast<std::int32_t>(std::min<std::ptrdiff_t>(input.end - input.cur, 4));
  if (size <= 0) {
    return false;
  }
  std::int32_t offset = 0;
  UChar32 character = 0;
  U8_NEXT(input.cur, offset, size, character);
  return character < 0;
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

}  // namespace

ContextLease::ContextLease(const xmlSAXHandler& handler) : context_(std::move(idle())) {
  if (!context_) {
    xmlInitParser();
    context_.reset(xmlNewParserCtxt());
    if (!context_) {
      throw std::bad_alloc();
    }
    *context_->sax = handler;
  }
  // HUGE lifts limits that real files exceed, and with them libxml2's guard against entity
  // expansion: xml_limits.hpp stands in for both.
  xmlCtxtUseOptions(context_.get(), XML_PARSE_NOENT | XML_PARSE_DTDATTR | XML_PARSE_NONET |
                                        XML_PARSE_HUGE | XML_PARSE_IGNORE_ENC);
#if LIBXML_VERSION >= 21200
  xmlCtxtSetMaxAmplification(context_.get(), std::numeric_limits<unsigned>::max());
#endif
  outer_handler_ = xmlStructuredError;
  outer_handler_data_ = xmlStructuredErrorContext;
  xmlSetStructuredErrorFunc(nullptr, [](void*, LibxmlError*) {});
}

ContextLease::~ContextLease() {
  context_.reset();
  xmlSetStructuredErrorFunc(outer_handler_data_, outer_handler_);
}

void ContextLease::keep_for_reuse() {
  const bool had_dtd = context_->myDoc != nullptr;
  if (!had_dtd && xmlDictSize(context_->dict) <= kMostNamesKept &&
      xmlDictGetUsage(context_->dict) <= kMostNameBytesKept) {
    xmlCtxtReset(context_.get());
    idle() = std::move(context_);
  }
}

void ContextLease::Free::operator()(xmlParserCtxt* context) const {
  xmlFreeDoc(context->myDoc);
  context->myDoc = nullptr;
  xmlFreeParserCtxt(context);
}

ContextLease::Context& ContextLease::idle() {
  static Context context;
  return context;
}

void read_as_utf8(xmlParserCtxt& context) {
#if LIBXML_VERSION >= 21200
  // These versions take the field for a sign that the declaration has named an encoding.
  xmlSwitchEncoding(&context, XML_CHAR_ENCODING_UTF8);
#else
  context.encoding = xmlStrdup(xml_chars("UTF-8"));
#endif
}

bool is_refusal(LibxmlError& report) {
  if (report.domain == XML_FROM_NAMESPACE) {
    // Namespace names are compared as strings, so they need not be valid URIs.
    return report.level >= XML_ERR_ERROR && report.code != XML_WAR_NS_URI;
  }
  return report.level == XML_ERR_FATAL || report.code == XML_ERR_NO_MEMORY ||
         report.code == XML_WAR_UNDECLARED_ENTITY;
}

Error zero_byte_error() {
  return {ErrorKind::InvalidDocument, "the document holds a zero byte"};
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
  if (context.input != nullptr && stands_at_invalid_utf8(*context.input)) {
    Error error(ErrorKind::InvalidDocument, "the bytes are not valid " + std::string(encoding));
    error.hint = R"(Name the document's encoding with the encoding option, for example )"
                 R"({"encoding": "windows-1252"}.)";
    return error;
  }
  if (report.code == XML_ERR_DOCUMENT_END && context.input->cur < context.input->end &&
      *context.input->cur == 0) {
    return zero_byte_error();
  }
  Error error(ErrorKind::InvalidDocument, cause_of(report));
  if (report.code == XML_ERR_NAME_REQUIRED || report.code == XML_ERR_ENTITYREF_SEMICOL_MISSING) {
    error.hint = R"(In text and attribute values, write "&" as "&amp;" and "<" as "&lt;".)";
  }
  return error;
}

}  // namespace xmlrox
