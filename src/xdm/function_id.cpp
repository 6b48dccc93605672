#include "xdm/function_id.hpp"

#include <algorithm>
#include <array>

namespace xmlrox {
namespace {

struct NamedFunction {
  std::string_view local;
  Fn id;
};

constexpr auto kNamedFunctions = std::to_array<NamedFunction>({
    {"analyze-string", Fn::AnalyzeString},
    {"avg", Fn::Avg},
    {"boolean", Fn::Boolean},
    {"collection", Fn::Collection},
    {"concat", Fn::Concat},
    {"contains", Fn::Contains},
    {"count", Fn::Count},
    {"data", Fn::Data},
    {"distinct-values", Fn::DistinctValues},
    {"doc", Fn::Doc},
    {"empty", Fn::Empty},
    {"ends-with", Fn::EndsWith},
    {"error", Fn::Error},
    {"exactly-one", Fn::ExactlyOne},
    {"exists", Fn::Exists},
    {"false", Fn::False},
    {"filter", Fn::Filter},
    {"for-each", Fn::ForEach},
    {"function-lookup", Fn::FunctionLookup},
    {"generate-id", Fn::GenerateId},
    {"head", Fn::Head},
    {"index-of", Fn::IndexOf},
    {"innermost", Fn::Innermost},
    {"insert-before", Fn::InsertBefore},
    {"last", Fn::Last},
    {"local-name", Fn::LocalName},
    {"lower-case", Fn::LowerCase},
    {"matches", Fn::Matches},
    {"max", Fn::Max},
    {"min", Fn::Min},
    {"name", Fn::Name},
    {"namespace-uri", Fn::NamespaceUri},
    {"normalize-space", Fn::NormalizeSpace},
    {"normalize-unicode", Fn::NormalizeUnicode},
    {"not", Fn::Not},
    {"number", Fn::Number},
    {"one-or-more", Fn::OneOrMore},
    {"outermost", Fn::Outermost},
    {"path", Fn::Path},
    {"position", Fn::Position},
    {"remove", Fn::Remove},
    {"replace", Fn::Replace},
    {"reverse", Fn::Reverse},
    {"root", Fn::Root},
    {"sort", Fn::Sort},
    {"starts-with", Fn::StartsWith},
    {"string", Fn::String},
    {"string-join", Fn::StringJoin},
    {"string-length", Fn::StringLength},
    {"string-to-codepoints", Fn::StringToCodepoints},
    {"subsequence", Fn::Subsequence},
    {"substring", Fn::Substring},
    {"substring-after", Fn::SubstringAfter},
    {"substring-before", Fn::SubstringBefore},
    {"sum", Fn::Sum},
    {"tail", Fn::Tail},
    {"tokenize", Fn::Tokenize},
    {"trace", Fn::Trace},
    {"translate", Fn::Translate},
    {"true", Fn::True},
    {"unordered", Fn::Unordered},
    {"upper-case", Fn::UpperCase},
    {"zero-or-one", Fn::ZeroOrOne},
});

}  // namespace

Fn function_id(std::string_view local) {
  const auto* found = std::ranges::find(kNamedFunctions, local, &NamedFunction::local);
  return found == kNamedFunctions.end() ? Fn::Other : found->id;
}

std::string_view function_name(Fn id) {
  const auto* found = std::ranges::find(kNamedFunctions, id, &NamedFunction::id);
  return found == kNamedFunctions.end() ? std::string_view() : found->local;
}

}  // namespace xmlrox
