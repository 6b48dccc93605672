// What the parser refuses. docs/loading.md gives the same figures.
#pragma once

#include <libxml/xmlversion.h>

#include <cstddef>

namespace xmlrox {

// From 2.13 on, no option lifts libxml2's own limits on the nesting of elements and of entities.
inline constexpr bool kLibxmlLimitsNesting = LIBXML_VERSION >= 21300;

inline constexpr std::size_t kMaxXmlDepth = kLibxmlLimitsNesting ? 2'048 : 10'000;
inline constexpr std::size_t kMaxXmlValueBytes = std::size_t{256} << 20;
inline constexpr std::size_t kMaxXmlNameBytes = 10'000;

// libxml2 compares an element's attributes pairwise, searches the namespaces in scope in turn,
// compares the tokens of an enumeration pairwise and stops growing its table of names.
inline constexpr std::size_t kMaxXmlAttributes = 10'000;
inline constexpr std::size_t kMaxXmlNamespacesInScope = 20'000;
inline constexpr std::size_t kMaxParameterEntityBytes = std::size_t{64} << 10;
inline constexpr std::size_t kMaxXmlNames = 500'000;

// Entities and default attributes may add this much, and this many times the input read so far.
inline constexpr std::size_t kFreeExpansionBytes = std::size_t{4} << 20;
inline constexpr std::size_t kMaxExpansionRatio = 20;
inline constexpr std::size_t kMaxEntityDepth = kLibxmlLimitsNesting ? 32 : 64;

}  // namespace xmlrox
