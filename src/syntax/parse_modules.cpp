#include "syntax/parse_modules.hpp"

#include <set>
#include <unordered_map>

#include "input/xml_text.hpp"
#include "syntax/parser.hpp"
#include "xdm/text.hpp"
#include "xdm/uri.hpp"

namespace xmlrox {
namespace {

void append_with_normal_line_ends(std::string_view text, std::string& out) {
  for (std::size_t index = 0; index < text.size(); ++index) {
    if (text[index] != '\r') {
      out += text[index];
    } else if (text.substr(index + 1, 1) != "\n") {
      out += '\n';
    }
  }
}

// That of the last prolog.
void add_source_text(Module& module, std::string_view text) {
  if (module.text.size() + text.size() > kMaxQueryBytes) {
    fail(ErrorKind::LimitExceeded,
         std::string(module.prologs.size() > 1 ? "with its modules, " : "") +
             "the query is longer than " + std::to_string(kMaxQueryBytes >> 20U) + " MB",
         "Pass large values as variables.");
  }
  if (module.is_xpath1()) {
    module.text = text;
  } else {
    append_with_normal_line_ends(text, module.text);
  }
  for (std::size_t position = module.prologs.back().offset; position < module.text.size();) {
    const auto offset = static_cast<std::uint32_t>(position);
    if (!is_xml_char(next_codepoint(module.text, position))) {
      fail_query("XPST0003", "the query holds a character that XML does not allow",
                 module.position_of(offset));
    }
  }
}

class Importer {
 public:
  Importer(Module& module, const CompileOptions& options) : module_(module), options_(options) {}

  void run() {
    // NOLINTNEXTLINE(modernize-loop-convert): the prologs grow meanwhile
    for (std::size_t index = 0; index < module_.prologs.size(); ++index) {
      for (const Import& import : module_.prologs[index].imports) {
        add_libraries(import, module_.prologs[index]);
      }
    }
    std::set<std::string> variables;
    for (const Global& global : module_.globals) {
      if (!variables.insert(expanded_name(global.variable.name)).second) {
        fail_query("XQST0049",
                   "the variable $" + lexical_name(global.variable.name) + " is declared twice",
                   module_.position_of(global.variable.offset));
      }
    }
  }

 private:
  [[noreturn]] void refuse(const Import& import, std::string message, std::string hint) const {
    Error error(ErrorKind::Query, std::move(message));
    error.code = "XQST0059";
    error.hint = std::move(hint);
    error.locate(module_.position_of(import.offset));
    throw std::move(error);
  }

  std::vector<std::string> locations_of(const Import& import) const {
    std::vector<std::string> locations;
    const auto [begin, end] = options_.module_locations.equal_range(import.target_namespace);
    std::transform(begin, end, std::back_inserter(locations),
                   [](const auto& entry) { return entry.second; });
    return locations.empty() ? import.locations : locations;
  }

  void add_libraries(const Import& import, const Prolog& importer) {
    constexpr const char* kHint = R"(Write at "collection/uri", for a row of its table resources.)";
    if (options_.resources == nullptr) {
      refuse(import, "an immutable call cannot import a module", "Use xmlrox.xquery.");
    }
    const std::vector<std::string> locations = locations_of(import);
    if (locations.empty()) {
      refuse(import,
             "the import of " + quoted_excerpt(import.target_namespace) + " has no location",
             kHint);
    }
    for (const std::string& location : locations) {
      check_interrupts();
      const std::optional<Resource> found =
          options_.resources->find_from(importer.resource, location);
      if (!found) {
        refuse(import, "there is no resource \"" + location + '"', kHint);
      }
      const Prolog& library = add_library(*found);
      if (library.target_namespace != import.target_namespace) {
        refuse(import,
               "\"" + found->name() + "\" is a module for " +
                   quoted_excerpt(library.target_namespace) + ", not for " +
                   quoted_excerpt(import.target_namespace),
               "");
      }
    }
  }

  const Prolog& add_library(const Resource& resource) {
    const Prolog*& known = libraries_[resource.name()];
    if (known != nullptr) {
      return *known;
    }
    if (libraries_.size() > kMaxImportedModules) {
      fail(ErrorKind::LimitExceeded,
           "the query imports more than " + std::to_string(kMaxImportedModules) + " modules");
    }
    module_.reads_resources = true;
    module_.text += '\n';  // so that the end of the text before is no place in this one
    Prolog& prolog = module_.prologs.emplace_back();
    prolog.offset = static_cast<std::uint32_t>(module_.text.size());
    prolog.resource = resource;
    prolog.base_uri = is_absolute_uri(resource.uri) ? resource.uri : "";
    known = &prolog;
    const std::string text = options_.resources->read(resource);
    add_source_text(
        module_, std::string_view(text).substr(text.starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0));
    Parser(module_, {}).parse_library();
    return prolog;
  }

  Module& module_;
  const CompileOptions& options_;
  std::map<std::string, const Prolog*> libraries_;  // by name
};

void bind_host_variables(Module& module, const CompileOptions& options) {
  std::unordered_map<std::string, Global*> declared;
  for (Global& global : module.globals) {
    declared.emplace(expanded_name(global.variable.name), &global);
  }
  for (const std::string& key : options.variables) {
    check_interrupts();
    QName name{{}, key, {}};
    const std::size_t brace = key.find('}');
    if (key.starts_with("Q{") && brace != std::string::npos) {
      name = {key.substr(2, brace - 2), key.substr(brace + 1), {}};
    } else if (const auto parts = split_qname(key); parts && !parts->prefix.empty()) {
      // No query can name a variable whose prefix it does not know, so that one stays unused.
      if (auto uri = module.namespace_scopes.front().resolve(parts->prefix)) {
        name = {std::move(*uri), std::string(parts->local), std::string(parts->prefix)};
      }
    }
    Global*& global = declared[expanded_name(name)];
    if (global == nullptr) {
      global = &module.globals.emplace_back();
      global->variable.name = std::move(name);
      global->is_external = true;
    }
    if (global->is_external) {
      global->host_name = key;
    }
  }
}

}  // namespace

void parse_with_imports(Module& module, std::string_view text, const CompileOptions& options) {
  module.prologs.front().base_uri = options.base_uri;
  add_source_text(module, text);
  Parser(module, options).parse_module();
  if (!module.prologs.front().imports.empty()) {
    Importer(module, options).run();
  }
  bind_host_variables(module, options);
}

}  // namespace xmlrox
