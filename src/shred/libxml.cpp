#include "shred/libxml.hpp"

#include <libxml/globals.h>

#include <limits>
#include <new>

namespace xmlrox {
namespace {

constexpr int kMostNamesKept = 4096;
constexpr std::size_t kMostNameBytesKept = std::size_t{256} << 10;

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

}  // namespace xmlrox
