// Small wrappers around libxml2 that the parser's parts share.
#pragma once

#include <libxml/parser.h>
#include <libxml/parserInternals.h>
#include <libxml/xmlerror.h>

#include <memory>
#include <string_view>

namespace xmlrox {

#if LIBXML_VERSION >= 21200
using LibxmlError = const xmlError;
#else
using LibxmlError = xmlError;
#endif

inline std::string_view view_of(const char* text) {
  return text == nullptr ? std::string_view() : std::string_view(text);
}

inline std::string_view view_of(const xmlChar* text) {
  return view_of(reinterpret_cast<const char*>(text));
}

inline std::string_view view_of(const xmlChar* begin, const xmlChar* end) {
  return {reinterpret_cast<const char*>(begin), static_cast<std::size_t>(end - begin)};
}

inline const xmlChar* xml_chars(const char* text) {
  return reinterpret_cast<const xmlChar*>(text);
}

// Lends a parser context, and keeps libxml2 from reporting to the process's own error handler
// meanwhile. Setting up a context costs more than parsing a small document, so one is kept.
class ContextLease {
 public:
  explicit ContextLease(const xmlSAXHandler& handler);
  ContextLease(const ContextLease&) = delete;
  ContextLease& operator=(const ContextLease&) = delete;
  ~ContextLease();

  xmlParserCtxt* get() const { return context_.get(); }

  // Call after a parse that succeeded.
  void keep_for_reuse();

 private:
  struct Free {
    void operator()(xmlParserCtxt* context) const;
  };
  using Context = std::unique_ptr<xmlParserCtxt, Free>;

  static Context& idle();

  Context context_;
  xmlStructuredErrorFunc outer_handler_;
  void* outer_handler_data_;
};

// Keeps libxml2 from guessing an encoding from the first bytes of the current input.
void read_as_utf8(xmlParserCtxt& context);

}  // namespace xmlrox
