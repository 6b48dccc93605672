// The characters of names in XML 1.0, fifth edition, without the colon.
#pragma once

#include <array>

namespace xmlrox {

// Both ends included.
struct CodepointRange {
  char32_t first;
  char32_t last;
};

inline constexpr std::array<CodepointRange, 15> kNameStartRanges = {{
    {'a', 'z'},
    {'A', 'Z'},
    {'_', '_'},
    {0xC0, 0xD6},
    {0xD8, 0xF6},
    {0xF8, 0x2FF},
    {0x370, 0x37D},
    {0x37F, 0x1FFF},
    {0x200C, 0x200D},
    {0x2070, 0x218F},
    {0x2C00, 0x2FEF},
    {0x3001, 0xD7FF},
    {0xF900, 0xFDCF},
    {0xFDF0, 0xFFFD},
    {0x10000, 0xEFFFF},
}};

// What a name may hold besides, after its first character.
inline constexpr std::array<CodepointRange, 5> kNameRestRanges = {{
    {'0', '9'},
    {'-', '.'},
    {0xB7, 0xB7},
    {0x300, 0x36F},
    {0x203F, 0x2040},
}};

}  // namespace xmlrox
