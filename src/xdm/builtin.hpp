// What the compiler knows of the function library, which lives above it in eval/functions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "xdm/function_id.hpp"
#include "xdm/sequence_type.hpp"

namespace xmlrox {

class CallContext;

// The converted arguments of a call. The function may move from them.
using Arguments = std::span<Sequence>;
using BuiltinBody = Sequence (*)(CallContext& context, Arguments arguments);

using BuiltinFlags = std::uint32_t;
inline constexpr BuiltinFlags kUsesContextItem = 1U << 0;
inline constexpr BuiltinFlags kUsesPosition = 1U << 1;
inline constexpr BuiltinFlags kUsesSize = 1U << 2;
inline constexpr BuiltinFlags kUsesFocus = kUsesContextItem | kUsesPosition | kUsesSize;
inline constexpr BuiltinFlags kReadsClock = 1U << 3;
inline constexpr BuiltinFlags kReadsCollections = 1U << 4;
inline constexpr BuiltinFlags kCreatesNodes = 1U << 5;    // new ones at each call
inline constexpr BuiltinFlags kHasEffect = 1U << 6;       // fn:error and fn:trace
inline constexpr BuiltinFlags kCallsFunctions = 1U << 7;  // so it does whatever they do
inline constexpr BuiltinFlags kReadsTimezone = 1U << 8;
inline constexpr BuiltinFlags kUpdates = 1U << 9;

// One function at one arity. It lives as long as the process.
struct Builtin {
  QName name;
  Fn id = Fn::Other;
  Signature signature;
  bool is_variadic = false;  // the last parameter repeats
  bool is_xpath1 = false;    // converts its arguments as XPath 1.0 does
  BuiltinFlags flags = 0;
  BuiltinBody body = nullptr;

  const SequenceType& parameter(std::size_t index) const {
    return index < signature.parameters.size() ? signature.parameters[index]
                                               : signature.parameters.back();
  }
};

// Constructor functions such as xs:integer are casts, and are not in a library.
class FunctionLibrary {
 public:
  virtual ~FunctionLibrary() = default;

  // Null when there is none.
  virtual const Builtin* find(std::string_view uri, std::string_view local,
                              std::size_t arity) const = 0;

  // At any arity.
  virtual bool has_name(std::string_view uri, std::string_view local) const = 0;
};

}  // namespace xmlrox
