#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "syntax/ast.hpp"
#include "syntax/compile.hpp"
#include "xdm/decimal_format.hpp"
#include "xdm/resources.hpp"

namespace xmlrox {

// A variable of the prolog or of the host, or the declared context item.
struct Global {
  Binding variable;
  Body initializer;  // its expression may be null
  bool is_external = false;
  bool is_private = false;
  std::optional<std::string> host_name;  // its key in Environment::variables, if the host binds it
};

struct OutputOption {
  std::string name;
  std::string value;
};

struct Import {
  std::string target_namespace;
  std::vector<std::string> locations;
  std::uint32_t offset = 0;
};

// What the query, or one library module, has declared for its own text.
struct Prolog {
  bool imports_namespace(std::string_view uri) const;
  // Rewriting merges neighbouring constructors and comparisons, and keeps the rules of just one.
  bool may_be_mixed_with(const Prolog& other) const {
    return default_collation_uri == other.default_collation_uri &&
           preserves_namespaces == other.preserves_namespaces &&
           inherits_namespaces == other.inherits_namespaces;
  }

  std::uint32_t offset = 0;          // where that text begins
  std::optional<Resource> resource;  // of a library
  std::string target_namespace;
  std::vector<Import> imports;

  std::string base_uri;
  std::string default_collation_uri{kCodepointCollationUri};
  const Collation* default_collation = nullptr;
  bool preserves_namespaces = true;
  bool inherits_namespaces = true;
  std::map<std::string, DecimalFormat> decimal_formats;  // by expanded name; "" is the default
};

// A compiled query with the libraries that it imports. It owns all its parts, and is independent of
// any data.
struct Module {
  bool is_xpath1() const { return language == Language::XPath1; }
  QueryPlace position_of(std::uint32_t offset) const;

  const Prolog& prolog_at(std::uint32_t offset) const {
    return prologs.size() == 1 ? prologs.front() : find_prolog(offset);
  }
  const Prolog& find_prolog(std::uint32_t offset) const;

  // Whether the text at `use` may name what is declared at `declaration`.
  bool is_visible(std::uint32_t declaration, bool is_private, std::uint32_t use) const;

  // By namespace, local name and arity; null unless one is declared, and visible at `use`.
  const Function* find_function(const QName& name, std::size_t arity, std::uint32_t use) const;

  // Then its prolog must be evaluated anew for each context item.
  bool has_prolog_of_focus() const;

  Language language = Language::XPath1;
  bool runs_per_document = true;  // or else once, with all of a collection as its focus
  bool is_updating = false;       // all its items, if it has any, are pending updates
  bool reads_resources = false;   // a library, a thesaurus or stop words, as it is compiled
  const FunctionLibrary* library = nullptr;
  std::string text;  // the query's and then each library's, with line ends normalized
  std::deque<Prolog> prologs = std::deque<Prolog>(1);
  bool compares_codepoints = true;  // no prolog has another default collation

  Body body;
  std::deque<Global> globals;
  std::optional<Global> context_item;
  std::vector<Binding> context_types;                                 // that libraries ask of it
  std::map<std::pair<std::string, std::size_t>, Function> functions;  // by expanded name and arity

  std::vector<OutputOption> output_options;

  std::vector<std::unique_ptr<Expr>> exprs;
  std::deque<NamespaceScope> namespace_scopes;
  std::vector<std::shared_ptr<const Collation>> collations;
};

}  // namespace xmlrox
