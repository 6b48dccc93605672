#include "conformance/suite_resources.hpp"

#include <filesystem>

#include "support/files.hpp"
#include "xdm/uri.hpp"

namespace xmlrox::qt3 {

SuiteResources::SuiteResources(const TestCase& test) {
  std::vector<Element> modules = test.element.children("module");
  for (const Element& module : test.settings("module")) {
    modules.push_back(module);
  }
  for (const Element& module : modules) {
    const std::string uri = "file://" + module.file_path();
    files_.emplace(uri, File{module.file_path(), {}});
    locations_.emplace(module["uri"], std::string(kCollection) + '/' + uri);
  }
  for (const Element& resource : test.settings("resource")) {
    const std::string base = "file://" + resource.own_path();
    const File file = {resource.file_path(), resource.find("encoding")};
    files_.emplace(resolve_uri(resource["uri"], base), file);
    files_.emplace(resolve_uri(resource["file"], base), file);
  }
  // Some cases name a file of the suite in their query alone.
  const std::string query = test.query();
  for (const std::string_view call : {"json-doc(", "unparsed-text(", "unparsed-text-lines("}) {
    for (std::size_t at = 0; (at = query.find(call, at)) != std::string::npos;) {
      at += call.size();
      const std::string path = resolve_uri(
          query.substr(at + 1, query.find(query[at], at + 1) - at - 1), test.element.own_path());
      if (std::error_code unknown; path.starts_with(resolve_uri("..", test.element.own_path())) &&
                                   std::filesystem::is_regular_file(path, unknown)) {
        files_.emplace("file://" + path, File{path, {}});
      }
    }
  }
}

std::shared_ptr<const ResourceList> SuiteResources::list(std::string_view collection) {
  auto all = std::make_shared<ResourceList>();
  for (const auto& [uri, file] : files_) {
    all->uris.push_back(uri);
  }
  return collection == kCollection ? all : nullptr;
}

// A resource is decoded when it is stored, and here when it is read.
std::string SuiteResources::read(const Resource& resource) {
  const File& file = files_.at(resource.uri);
  const std::string bytes = test::read_file(file.path);
  try {
    return decode_resource(ByteStream(bytes), file.encoding);
  } catch (const Error& error) {
    fail_query("FOUT1190", error.message);
  }
}

}  // namespace xmlrox::qt3
