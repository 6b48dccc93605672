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

namespace xmlrox {

// A variable of the prolog or of the host, or the declared context item.
struct Global {
  Binding variable;
  Body initializer;  // its expression may be null
  bool is_external = false;
  std::optional<std::string> host_name;  // its key in Environment::variables, if the host binds it
};

struct OutputOption {
  std::string name;
  std::string value;
};

// A compiled query. It owns all its parts, and is independent of any data.
struct Module {
  bool is_xpath1() const { return language == Language::XPath1; }
  TextPosition position_of(std::uint32_t offset) const;

  // By namespace, local name and arity; null when the prolog declares none.
  const Function* find_function(const QName& name, std::size_t arity) const;

  // Then its prolog must be evaluated anew for each context item.
  bool has_prolog_of_focus() const;

  Language language = Language::XPath1;
  bool runs_per_document = true;  // or else once, with all of a collection as its focus
  bool is_updating = false;       // all its items, if it has any, are pending updates
  const FunctionLibrary* library = nullptr;
  std::string text;  // with its line ends normalized

  Body body;
  std::deque<Global> globals;
  std::optional<Global> context_item;
  std::map<std::pair<std::string, std::size_t>, Function> functions;  // by expanded name and arity

  std::string base_uri;
  std::string default_collation_uri{kCodepointCollationUri};
  const Collation* default_collation = nullptr;
  bool preserves_namespaces = true;
  bool inherits_namespaces = true;
  std::map<std::string, DecimalFormat> decimal_formats;  // by expanded name; "" is the default
  std::vector<OutputOption> output_options;

  std::vector<std::unique_ptr<Expr>> exprs;
  std::deque<NamespaceScope> namespace_scopes;
  std::vector<std::shared_ptr<const Collation>> collations;
};

}  // namespace xmlrox
