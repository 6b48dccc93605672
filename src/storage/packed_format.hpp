// A packed tree is one document, fragment or element in one string of bytes: a value of type
// xmlrox.doc. docs/internals/storage-format.md describes the fields. These numbers are stored.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace xmlrox::packed {

inline constexpr std::uint8_t kVersion = 1;

inline constexpr std::uint8_t kCodeWidthBits = 3;  // of the flags: log2 of the bytes in a code
inline constexpr std::uint8_t kElementFlag = 4;

// What a symbol stands for, in the low bits of its head.
enum class Tag : std::uint8_t {
  Element = 1,
  Attribute = 2,
  Space = 3,  // a text node whose value is the symbol's text
  Comment = 4,
  Instruction = 5,
  Namespace = 6,
  IdAttribute = 7,
};
inline constexpr unsigned kTagBits = 3;

// The codes of the symbols that are not listed.
inline constexpr std::uint32_t kDocumentCode = 0;
inline constexpr std::uint32_t kTextCode = 1;
inline constexpr std::uint32_t kFirstListedCode = 2;

inline constexpr std::uint8_t kFarExtent = 255;
inline constexpr std::size_t kFarEntryBytes = 8;
inline constexpr std::uint32_t kGroupNodes = 32;

// As text, an element is told from the document that holds it by this instruction after it.
inline constexpr std::string_view kMarkTarget = "xmlrox";
inline constexpr std::string_view kMarkValue = "element";

}  // namespace xmlrox::packed
