// libxml2's own tree, Canonical XML and XPath, as an independent judge.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

struct _xmlDoc;  // NOLINT(bugprone-reserved-identifier)

namespace xmlrox::test {

class JudgedDocument {
 public:
  // Expands entities, adds default attributes and merges CDATA sections into text.
  explicit JudgedDocument(std::string_view xml);

  // With comments. Nothing if it is ill-formed, or has a relative namespace name.
  std::optional<std::string> canonical() const;

  // A node is "#" and its rank in document order, not counting namespaces. Other values are as
  // the functions below spell them.
  std::vector<std::string> evaluate(const std::string& xpath,
                                    const std::map<std::string, std::string>& namespaces) const;

 private:
  std::shared_ptr<_xmlDoc> document_;
  std::map<const void*, std::size_t> ranks_;
};

std::string describe_number(double value);
std::string describe_string(std::string_view value);
std::string describe_boolean(bool value);

}  // namespace xmlrox::test
