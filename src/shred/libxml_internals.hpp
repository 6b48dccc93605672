// The fields of libxml2's parser that no function gives access to. Newer versions deprecate them,
// and some have changed their meaning.
#pragma once

#include <libxml/parser.h>

#include <algorithm>
#include <cstddef>

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

namespace xmlrox {

inline std::size_t namespaces_in_scope(const xmlParserCtxt& context) {
  constexpr std::size_t kSlotsOfNamespace = LIBXML_VERSION >= 21200 ? 1 : 2;
  return static_cast<std::size_t>(context.nsNr) / kSlotsOfNamespace;
}

// How many attributes of one tag the parser has made room for.
inline std::size_t attribute_capacity(const xmlParserCtxt& context) {
  constexpr std::size_t kSlotsOfAttribute = 5;
  return static_cast<std::size_t>(context.maxatts) / kSlotsOfAttribute;
}

inline bool has_default_attributes(const xmlParserCtxt& context) {
  return context.attsDefault != nullptr;
}

// An entity is either a further input, or counts as two levels.
inline std::size_t entity_depth(const xmlParserCtxt& context) {
  return static_cast<std::size_t>(std::max(context.depth / 2, context.inputNr));
}

// One more while the parser reads a start tag than between tags: it enters an element's scope of
// xml:space before the attributes, and stacks the element's name after them.
inline int scopes_without_name(const xmlParserCtxt& context) {
  return context.spaceNr - context.nameNr;
}

// xmlStopParser would free a buffer that the parser may still read. Above 1, it has halted.
inline void stop_events(xmlParserCtxt& context) {
  context.wellFormed = 0;
  context.disableSAX = std::max(context.disableSAX, 1);
}

inline void stop_reading(xmlParserCtxt& context) {
  context.inputTab[0]->buf->readcallback = nullptr;
}

// After a hundred reports the parser keeps all but a fatal one to itself.
inline void keep_reporting([[maybe_unused]] xmlParserCtxt& context) {
#if LIBXML_VERSION >= 21100
  context.nbErrors = 0;
  context.nbWarnings = 0;
#endif
}

}  // namespace xmlrox

#pragma GCC diagnostic pop
