// The built-in functions that the compiler and the planner know more about than their signatures.
#pragma once

#include <cstdint>
#include <string_view>

namespace xmlrox {

enum class Fn : std::uint8_t {
  Other,
  AnalyzeString,
  Avg,
  Boolean,
  Collection,
  Concat,
  Contains,
  Count,
  Data,
  DistinctValues,
  Doc,
  Empty,
  EndsWith,
  Error,
  ExactlyOne,
  Exists,
  False,
  Filter,
  ForEach,
  FunctionLookup,
  GenerateId,
  Head,
  IndexOf,
  Innermost,
  InsertBefore,
  Last,
  LocalName,
  LowerCase,
  Matches,
  Max,
  Min,
  Name,
  NamespaceUri,
  NormalizeSpace,
  NormalizeUnicode,
  Not,
  Number,
  OneOrMore,
  Outermost,
  Path,
  Position,
  Remove,
  Replace,
  Reverse,
  Root,
  Sort,
  StartsWith,
  String,
  StringJoin,
  StringLength,
  StringToCodepoints,
  Subsequence,
  Substring,
  SubstringAfter,
  SubstringBefore,
  Sum,
  Tail,
  Tokenize,
  Trace,
  Translate,
  True,
  Unordered,
  UpperCase,
  ZeroOrOne,
};

// By its local name in the namespace of fn.
Fn function_id(std::string_view local);
std::string_view function_name(Fn id);

}  // namespace xmlrox
