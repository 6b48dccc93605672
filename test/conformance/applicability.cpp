#include "conformance/applicability.hpp"

#include <algorithm>
#include <array>

namespace xmlrox::qt3 {
namespace {

constexpr const char* kSchemas = "schema import and validation";
constexpr const char* kOtherCollections = "collections of items other than documents";
constexpr const char* kFiles = "reading files";

struct AbsentFeature {
  std::string_view type;
  std::string_view value;  // or its start
  const char* reason;
};

constexpr std::array<AbsentFeature, 17> kAbsentFeatures = {{
    {"feature", "schema", kSchemas},
    {"feature", "typedData", kSchemas},
    {"feature", "staticTyping", "static typing"},
    {"feature", "fn-transform", "fn:transform"},
    {"feature", "remote_http", kFiles},
    {"feature", "directory-as-collection-uri", kFiles},
    {"feature", "non_empty_sequence_collection", kOtherCollections},
    {"feature", "namespace-axis", "the namespace axis in XQuery"},
    {"feature", "xpath-1.0-compatibility", "XPath 1.0 compatibility mode in XQuery"},
    {"revalidation", "strict", kSchemas},
    {"revalidation", "lax", kSchemas},
    {"put", "", "putting nodes other than documents and elements"},
    {"xml-version", "1.1", "XML 1.1"},
    {"unicode-normalization-form", "FULLY-NORMALIZED", "the normalization form FULLY-NORMALIZED"},
    {"language", "xib", "the Iberian language"},
    {"default-language", "", "a default language other than English"},
    {"calendar", "", "calendars other than the Gregorian"},
}};

const char* find_absent_feature(const Element& dependency) {
  const std::string value = dependency["value"];
  for (const AbsentFeature& feature : kAbsentFeatures) {
    if (dependency["type"] == feature.type && value.starts_with(feature.value) && value != "en") {
      return feature.reason;
    }
  }
  return nullptr;
}

bool has_text(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

// We follow XQuery 3.1, XML Schema 1.1, the fifth edition of XML 1.0 and a recent Unicode.
bool names_other_version(const Element& dependency) {
  const std::string type = dependency["type"];
  const std::string value = dependency["value"];
  if (type == "spec") {
    return !has_text(value, "XQ10+") && !has_text(value, "XQ30+") && !has_text(value, "XQ31");
  }
  return (type == "xsd-version" && value == "1.0") ||
         (type == "xml-version" && value == "1.0:4-") || type == "unicode-version";
}

bool is_wanted(const Element& dependency) {
  return dependency["satisfied"] != "false";
}

bool needs_schema(const TestCase& test) {
  const auto is_validated = [](const Element& source) {
    return source["validation"] == "strict" || source["validation"] == "lax";
  };
  const auto imports_schema = [](const Element& module) {
    return !module.names_missing_file() && has_text(module.content(), "import schema");
  };
  return std::ranges::any_of(test.settings("source"), is_validated) ||
         std::ranges::any_of(test.element.children("module"), imports_schema) ||
         has_text(test.query(), "import schema") || has_text(test.query(), "validate lax") ||
         (test.assertion().name() != "error" && (has_text(test.query(), "revalidation strict") ||
                                                 has_text(test.query(), "revalidation lax")));
}

}  // namespace

bool is_applicable(const TestCase& test) {
  return std::ranges::all_of(test.dependencies, [](const Element& dependency) {
    return is_wanted(dependency)
               ? !names_other_version(dependency)
               : names_other_version(dependency) || find_absent_feature(dependency) != nullptr;
  });
}

std::optional<std::string> find_reason_to_skip(const TestCase& test) {
  for (const Element& dependency : test.dependencies) {
    if (const char* reason = is_wanted(dependency) ? find_absent_feature(dependency) : nullptr) {
      return reason;
    }
  }
  if (needs_schema(test)) {
    return kSchemas;
  }
  if (std::ranges::any_of(test.settings("collection"), [](const Element& collection) {
        return !collection.children("query").empty();
      })) {
    return kOtherCollections;
  }
  if (test.element.names_missing_file() || has_text(test.query(), "'JSONTestSuite/") ||
      (test.environment && test.environment->names_missing_file())) {
    return "a file that this copy of the suite lacks";
  }
  return has_text(test.query(), "parameter-document") ? std::optional(kFiles) : std::nullopt;
}

}  // namespace xmlrox::qt3
