#pragma once

#include <map>

#include "xdm/resources.hpp"

namespace xmlrox::test {

// The collection "r".
class FixedResources final : public Resources {
 public:
  explicit FixedResources(std::map<std::string, std::string> texts) : texts_(std::move(texts)) {
    static std::uint64_t versions = 0;
    list_->version = ++versions;
    for (const auto& [uri, text] : texts_) {
      list_->uris.push_back(uri);
    }
  }

  std::shared_ptr<const ResourceList> list(std::string_view collection) override {
    return collection == "r" ? list_ : nullptr;
  }
  void check_may_read(std::string_view /*collection*/) override {}
  std::string read(const Resource& resource) override { return texts_.at(resource.uri); }

 private:
  std::map<std::string, std::string> texts_;
  std::shared_ptr<ResourceList> list_ = std::make_shared<ResourceList>();
};

}  // namespace xmlrox::test
