#pragma once

#include <map>

#include "conformance/suite.hpp"
#include "xdm/resources.hpp"

namespace xmlrox::qt3 {

// The modules and texts of a test case, as one collection whose uris are absolute.
class SuiteResources final : public Resources {
 public:
  static constexpr std::string_view kCollection = "suite";

  explicit SuiteResources(const TestCase& test);

  const std::multimap<std::string, std::string>& module_locations() const { return locations_; }

  std::shared_ptr<const ResourceList> list(std::string_view collection) override;
  void check_may_read(std::string_view /*collection*/) override {}
  std::string read(const Resource& resource) override;

 private:
  struct File {
    std::string path;
    std::optional<std::string> encoding;
  };

  std::map<std::string, File> files_;  // by uri
  std::multimap<std::string, std::string> locations_;
};

}  // namespace xmlrox::qt3
