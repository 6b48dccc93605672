#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace xmlrox {

class FunctionLibrary;
class Resources;
struct Module;

enum class Language : std::uint8_t { XPath1, XQuery };

inline constexpr std::size_t kMaxQueryBytes = std::size_t{4} << 20;
inline constexpr std::size_t kMaxQueryNesting = 500;

inline constexpr std::size_t kMaxImportedModules = 1000;

inline constexpr std::string_view kAnyNamespace = "*";

// With a variable of this name, XSLT's current() stands for it.
inline constexpr std::string_view kCurrentVariable = "xslt-current";

struct CompileOptions {
  Language language = Language::XPath1;

  // From prefix to namespace. The empty prefix sets the default element namespace, or with
  // kAnyNamespace lets a name without a prefix match in any.
  std::map<std::string, std::string> namespaces;

  // The keys that Environment::variables will have: `name`, `prefix:name` or `Q{uri}name`.
  // A query may use them without declaring them.
  std::vector<std::string> variables;

  std::string base_uri;

  // A path runs once for each document, and is read as XQuery if it is no XPath 1.0.
  bool is_path = false;

  bool may_update = false;

  // Where imports are found; null refuses them. It must outlive a Query, which parses on demand.
  std::shared_ptr<Resources> resources = {};

  // From a namespace to the names of its modules, in place of those that an import gives.
  std::multimap<std::string, std::string> module_locations = {};

  bool operator==(const CompileOptions&) const = default;
};

// Parses and analyses `text`, which is UTF-8. Errors carry a W3C code, a line and a column.
std::unique_ptr<Module> parse_module(std::string_view text, const CompileOptions& options,
                                     const FunctionLibrary& library);

// The same, ready for the evaluator to run as it is written.
std::unique_ptr<const Module> compile_module(std::string_view text, const CompileOptions& options,
                                             const FunctionLibrary& library);

}  // namespace xmlrox
