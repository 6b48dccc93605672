#pragma once

#include "schema/schema.hpp"
#include "validator/protocol.hpp"

namespace xmlrox {

inline constexpr std::size_t kMaxGrammarFindings = 10'000;

// An XML Schema, a RELAX NG schema or a DTD, which the validator process compiles and holds.
std::shared_ptr<const Schema> compile_grammar(const Resource& resource,
                                              validator::GrammarLanguage language,
                                              Resources& resources);

}  // namespace xmlrox
