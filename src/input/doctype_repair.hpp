// Reads a DOCTYPE that may be broken.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace xmlrox {

struct DoctypeText {
  std::string_view whole;
  std::vector<std::string_view> declarations;  // of attributes and general entities
};

// `text` begins with one. Nothing if it does not end within `text`, or may not.
std::optional<DoctypeText> scan_doctype(std::string_view text, bool is_all_there);

// Whether the parser takes a DOCTYPE.
using DoctypeJudge = std::function<bool(std::string_view doctype)>;

// A DOCTYPE with the declarations that are sound by themselves, and as many lines as before.
std::string salvage_doctype(const DoctypeText& doctype, const DoctypeJudge& is_sound);

using EntityNames = std::set<std::string, std::less<>>;
EntityNames declared_entities(std::string_view dtd);

}  // namespace xmlrox
